// What kinrom throws, besides std::invalid_argument for a bad argument and std::out_of_range for a
// time past a model's last window.
#pragma once

#include <stdexcept>

namespace kinrom {

/// A step did not converge, or its result is not finite. The solver keeps its last good state.
struct ConvergenceError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A file cannot be read or written. The message names the file and the cause.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace kinrom
