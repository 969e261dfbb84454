// What the tests of files share: a scratch folder, and ways to make writing go wrong.
#pragma once

#include <doctest/doctest.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include <kinrom/errors.hpp>

namespace io_test {

namespace fs = std::filesystem;

/// A new folder, with a space and an accent in its name, that is removed at the end.
class Scratch {
 public:
  Scratch() {
    std::string name = (fs::temp_directory_path() / "kinrom été XXXXXX").string();
    if (::mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
    path_ = name;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { fs::remove_all(path_); }

  fs::path operator/(const std::string& name) const { return path_ / name; }
  auto files() const { return std::distance(fs::directory_iterator(path_), {}); }

 private:
  fs::path path_;
};

inline std::string contents(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

inline void put(const fs::path& path, const std::string& bytes) {
  fs::remove(path);  // ext4 would wait for the disk on truncating it
  std::ofstream(path, std::ios::binary) << bytes;
}

/// Checks that `action` throws a FileError whose message has `source` and `cause` in it.
template <class Action>
void check_file_error(const fs::path& source, const std::string& cause, Action action) {
  std::string message = "nothing was thrown";
  try {
    action();
  } catch (const kinrom::FileError& error) {
    message = error.what();
  }
  INFO(message, " | expected: ", cause);
  CHECK(message.find(source.string()) != std::string::npos);
  CHECK(message.find(cause) != std::string::npos);
}

/// While it lives, no file can grow beyond `bytes`.
class FullDisk {
 public:
  explicit FullDisk(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    ::getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    ::setrlimit(RLIMIT_FSIZE, &limit);
  }
  FullDisk(const FullDisk&) = delete;
  FullDisk& operator=(const FullDisk&) = delete;
  ~FullDisk() {
    ::setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

/// Runs `action` with a FullDisk. Returns whether it threw a FileError that says so.
template <class Action>
bool fails_on_full_disk(rlim_t bytes, Action action) {
  const FullDisk disk(bytes);
  try {
    action();
  } catch (const kinrom::FileError& error) {
    return std::string(error.what()).find("cannot write") != std::string::npos;
  }
  return false;
}

/// Runs `action` under a global locale that writes 1234.5 as 1.234,5.
template <class Action>
void with_comma_locale(Action action) {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const auto before = std::locale::global(std::locale(std::locale::classic(), new Comma));
  action();
  std::locale::global(before);
}

/// Runs `work` in a child process, and returns its process id.
template <class Work>
pid_t start_child(Work work) {
  const pid_t child = ::fork();
  if (child < 0) throw std::runtime_error("cannot fork");
  if (child > 0) return child;
  try {
    work();
  } catch (...) {
    ::_exit(1);
  }
  ::_exit(0);
}

inline int wait_for(pid_t child) {
  int status = 0;
  ::waitpid(child, &status, 0);
  return status;
}

inline bool was_killed(int status) { return WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL; }

/// Returns whether it succeeded.
inline bool run_program(std::vector<std::string> command) {
  std::vector<char*> words(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
  return 0 == wait_for(start_child([&] {
           ::execv(words.front(), words.data());
           ::_exit(1);
         }));
}

#ifdef KINROM_TEST_PYTHON
/// Runs a task of exchange.py, and returns whether it passed.
inline bool python(const char* task, const fs::path& path) {
  return run_program({KINROM_TEST_PYTHON, KINROM_TEST_IO_FOLDER "/exchange.py", task, path});
}
#endif

}  // namespace io_test
