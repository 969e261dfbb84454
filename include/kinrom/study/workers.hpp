// Threads that each work on whole cases. They are std::threads, so they need no OpenMP.
#pragma once

#include <algorithm>
#include <cstddef>
#include <future>
#include <thread>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif
#ifdef _OPENMP
#include <omp.h>
#endif

#include <kinrom/detail/check.hpp>

namespace kinrom::detail {

inline constexpr std::size_t most_threads = 65536;

inline std::size_t machine_cores() { return std::max(std::thread::hardware_concurrency(), 1U); }

/// The cores that this process may use: a batch system often grants a part of the machine.
inline std::size_t available_cores() {
#ifdef __linux__
  cpu_set_t granted;
  if (sched_getaffinity(0, sizeof granted, &granted) == 0) {
    return static_cast<std::size_t>(CPU_COUNT(&granted));
  }
#endif
  return machine_cores();
}

/// At least one, and no more than there are cases. No `threads` means one for each core.
inline std::size_t worker_count(std::size_t threads, std::size_t cases) {
  require_count("threads", threads, 0, most_threads);
  return std::max<std::size_t>(std::min(threads == 0 ? available_cores() : threads, cases), 1);
}

/// Calls work(0) ... work(count - 1) at once, waits for all, and passes on the first's exception.
/// A lone worker is the calling thread, and keeps its OpenMP threads; several have one each.
template <class Work>
void run_workers(std::size_t count, const Work& work) {
  if (count == 1) {
    work(std::size_t{0});
    return;
  }
  std::vector<std::future<void>> workers;
  workers.reserve(count);
  for (std::size_t worker = 0; worker < count; ++worker) {
    workers.push_back(std::async(std::launch::async, [&work, worker] {
#ifdef _OPENMP
      omp_set_num_threads(1);
#endif
      work(worker);
    }));
  }
  for (auto& worker : workers) worker.get();
}

}  // namespace kinrom::detail
