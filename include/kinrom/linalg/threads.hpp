// Loops that use OpenMP where the program is built with it, and are plain loops elsewhere.
#pragma once

#include <algorithm>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>
#endif

#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

/// A forked child inherits GCC's list of OpenMP threads but not the threads, and would wait for
/// them for ever. So they are ended before a fork, and either process starts new ones when it needs
/// them.
inline void end_threads_before_fork() {
#if defined(_OPENMP) && !defined(__clang__)
  [[maybe_unused]] static const int once =
      ::pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
}

/// How many threads a loop over so many numbers can keep busy. Small loops get one.
inline Index threads_for([[maybe_unused]] Index numbers) {
#ifdef _OPENMP
  constexpr Index least_share = 16384;
  if (numbers >= 2 * least_share && omp_in_parallel() == 0) {
    end_threads_before_fork();
    return std::min<Index>(numbers / least_share, omp_get_max_threads());
  }
#endif
  return 1;
}

/// Calls task(0) ... task(count - 1) on up to `threads` threads. Passes on an exception.
template <class Task>
void for_each_task(Index count, [[maybe_unused]] Index threads, const Task& task) {
#ifdef _OPENMP
  if (threads > 1 && count > 1) {
    [[maybe_unused]] const CallersMode outside;  // OpenMP may start threads here, and keeps them
    std::exception_ptr failure;
#pragma omp parallel for schedule(static, 1) num_threads(static_cast<int>(threads))
    for (Index i = 0; i < count; ++i) {
      try {
        [[maybe_unused]] const FlushDenormals mode;
        task(i);
      } catch (...) {
#pragma omp critical(kinrom_failure)
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (Index i = 0; i < count; ++i) task(i);
}

/// Calls body(begin, end) on pieces of a padded vector of this size, one piece per thread.
template <class Body>
void for_each_piece(Index size, const Body& body) {
  const Index threads = threads_for(size);
  for_each_task(threads, threads, [&](Index i) {
    body(padded(size * i / threads), padded(size * (i + 1) / threads));
  });
}

}  // namespace kinrom::detail
