// Threads that each work on whole cases. They are std::threads, so they need no OpenMP.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <future>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

#include <kinrom/detail/check.hpp>
#include <kinrom/study/cores.hpp>

namespace kinrom::detail {

inline constexpr std::size_t most_threads = 65536;

inline std::size_t available_cores() { return granted_cores().size(); }

/// Holds the OpenMP loops of the calling thread to so many threads while it lives.
class ThreadLimit {
 public:
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;

#ifdef _OPENMP
  explicit ThreadLimit(std::size_t most) {
    omp_set_num_threads(std::min(saved_, static_cast<int>(most)));
  }
  ~ThreadLimit() { omp_set_num_threads(saved_); }

 private:
  int saved_ = omp_get_max_threads();
#else
  explicit ThreadLimit(std::size_t /*most*/) {}
#endif
};

/// Frees a new thread from the place of the one that started it.
inline void unpin(const std::vector<int>& cores) {
#ifdef _OPENMP
  // OpenMP pins a thread when it first meets it, so let that be now.
#pragma omp parallel num_threads(1)
#endif
  run_on(cores);
}

/// At least one, and no more than there are cases. No `threads` means one for each core.
inline std::size_t worker_count(std::size_t threads, std::size_t cases) {
  require_count("threads", threads, 0, most_threads);
  return std::max<std::size_t>(std::min(threads == 0 ? available_cores() : threads, cases), 1);
}

/// Calls work(0) ... work(count - 1) at once, waits for all, and passes on the first's exception.
/// A lone worker is the calling thread, and keeps its OpenMP threads; several have one each.
inline void run_workers(std::size_t count, const std::function<void(std::size_t)>& work) {
  if (count == 1) {
    work(0);
    return;
  }
  const std::vector<int> cores = granted_cores();
  std::vector<std::future<void>> workers;
  workers.reserve(count);
  for (std::size_t worker = 0; worker < count; ++worker) {
    workers.push_back(std::async(std::launch::async, [&work, &cores, worker] {
      [[maybe_unused]] const ThreadLimit serial(1);
      unpin(cores);
      work(worker);
    }));
  }
  for (auto& worker : workers) worker.get();
}

}  // namespace kinrom::detail
