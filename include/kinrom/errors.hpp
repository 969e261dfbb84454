// What kinrom throws, besides std::invalid_argument for a bad argument and std::out_of_range for a
// time past a model's last window.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace kinrom {

/// A step did not converge, or its result is not finite. The solver keeps its last good state.
struct ConvergenceError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A file cannot be read or written. The message names the file and the cause.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
  FileError(const std::string& message, std::string file, int number = 0)
      : std::runtime_error(message), path(std::move(file)), error_number(number) {}

  std::string path;
  int error_number = 0;  ///< errno, if the system refused; 0 if the content is at fault
};

}  // namespace kinrom
