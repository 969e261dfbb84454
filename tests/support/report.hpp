// Prints a measured figure beside the published or theoretical one, for docs/validation.md.
#pragma once

#include <cstdio>
#include <string>

#include <kinrom/detail/check.hpp>

#include "support/checks.hpp"

namespace kinrom::test {

using detail::text;

/// Prints both, and checks that they agree to this relative tolerance.
inline void report_near(const std::string& what, double value, double expected, double tolerance) {
  std::printf("%-64s %13.7g   expected %.7g\n", what.c_str(), value, expected);
  CHECK_MESSAGE(gap(value, expected) <= tolerance, what);
}

inline void report_below(const std::string& what, double value, double limit) {
  std::printf("%-64s %13.2e   at most  %g\n", what.c_str(), value, limit);
  CHECK_MESSAGE(value <= limit, what);
}

}  // namespace kinrom::test
