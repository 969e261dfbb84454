// Holds an example's results against what they should be, for its exit status.
#pragma once

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace examples {

class Checks {
 public:
  /// Prints both values. The tolerance is relative.
  void near(const std::string& name, double value, double expected, double tolerance) {
    const double error = std::abs(value / expected - 1);
    std::printf("%-36s %12.6g   expected %12.6g   off by %.2g%%\n", name.c_str(), value, expected,
                100 * error);
    at_most("the relative error of " + name, error, tolerance);
  }

  /// Prints only a failure.
  void at_most(const std::string& name, double value, double limit) {
    if (value <= limit) return;
    std::printf("FAILED: %s is %g, but it should be at most %g\n", name.c_str(), value, limit);
    status_ = EXIT_FAILURE;
  }

  int status() const { return status_; }

 private:
  int status_ = EXIT_SUCCESS;
};

}  // namespace examples
