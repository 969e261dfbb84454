// What all benchmarks share: the quick mode, a clock, peak memory, and the check that two ways of
// computing one thing agree.
#pragma once

#include <chrono>
#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>

#include <benchmark/benchmark.h>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>

namespace bench {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

/// The full size, or with KINROM_BENCH_QUICK set a small one that only shows that all works.
template <class Size>
Size sized(Size full, Size quick) {
  return std::getenv("KINROM_BENCH_QUICK") == nullptr ? full : quick;
}

/// The wall time of a call.
template <class Work>
double seconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The most that this process has had resident. It never falls, so a benchmark that reports it must
/// run in a process of its own.
inline double peak_bytes() {
  std::ifstream status("/proc/self/status");  // getrusage would count the parent's peak too
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> kibibytes) return 1024 * kibibytes;
  }
  throw std::runtime_error("peak memory is read from /proc/self/status, which needs Linux");
}

/// Returns |found - expected| / |expected|, and throws if that is above the tolerance.
inline double require_agreement(std::string_view what, const Matrix& found, const Matrix& expected,
                                double tolerance) {
  const double difference = (found - expected).norm() / expected.norm();
  if (!(difference <= tolerance)) {
    throw std::runtime_error(kinrom::detail::text(what, " differs by ", difference,
                                                  ", but it must agree to ", tolerance));
  }
  return difference;
}

}  // namespace bench
