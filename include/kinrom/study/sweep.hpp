// Maps a function over many cases, on all cores.
#pragma once

#include <atomic>
#include <concepts>
#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <ranges>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/study/outcome.hpp>
#include <kinrom/study/workers.hpp>

namespace kinrom {

struct SweepOptions {
  std::size_t threads = 0;  ///< 0: one for each core
  /// Called after each case, by one thread at a time. If it throws, no further case is begun, and
  /// the sweep throws that.
  std::function<void(std::size_t done, std::size_t total)> progress{};
};

namespace detail {

/// A list such as a std::vector, of problems or of anything else.
template <class Cases>
concept CaseList =
    std::ranges::random_access_range<const Cases> && std::ranges::sized_range<const Cases>;

template <class Cases>
using CaseOf = std::ranges::range_reference_t<const Cases>;

/// It is called as const, since threads share it.
template <class Function, class Cases>
concept CaseFunction = std::invocable<const Function&, CaseOf<Cases>>;

template <class Function, class Cases>
using ResultOf = std::remove_cvref_t<std::invoke_result_t<const Function&, CaseOf<Cases>>>;

template <class Cases, class Function>
ResultOf<Function, Cases> call_on_case(const Cases& cases, std::size_t index,
                                       const Function& function) {
  const auto offset = static_cast<std::ranges::range_difference_t<const Cases>>(index);
  return std::invoke(function, std::ranges::begin(cases)[offset]);
}

template <class Result>
std::vector<Outcome<Result>> filled_slots(std::vector<std::optional<Outcome<Result>>> slots) {
  std::vector<Outcome<Result>> outcomes;
  outcomes.reserve(slots.size());
  for (auto& slot : slots) outcomes.push_back(std::move(slot).value());
  return outcomes;
}

/// The outcomes of call(0) ... call(count - 1). A thread that is free takes the next.
template <class Call>
auto sweep_indices(std::size_t count, std::size_t threads, const Call& call,
                   const std::function<void(std::size_t, std::size_t)>& progress = {}) {
  using Result = std::invoke_result_t<const Call&, std::size_t>;
  std::vector<std::optional<Outcome<Result>>> slots(count);
  std::atomic<std::size_t> next = 0;
  std::mutex reporting;
  std::size_t done = 0;
  bool stopped = false;
  run_workers(worker_count(threads, count), [&](std::size_t /*worker*/) {
    for (std::size_t i = next++; i < count; i = next++) {
      slots[i].emplace(Access{}, [&] { return call(i); });
      if (!progress) continue;
      const std::scoped_lock lock(reporting);
      if (stopped) return;
      try {
        progress(++done, count);
      } catch (...) {
        stopped = true;
        next = count;
        throw;
      }
    }
  });
  return filled_slots(std::move(slots));
}

}  // namespace detail

/// function(problem) for each problem, in order. A case that throws loses no other. The function
/// runs on several threads at once; they may share a ReducedModel, but not a solver.
template <detail::CaseList Cases, detail::CaseFunction<Cases> Function>
std::vector<Outcome<detail::ResultOf<Function, Cases>>> sweep(const Cases& problems,
                                                              const Function& function,
                                                              const SweepOptions& options = {}) {
  return detail::sweep_indices(
      std::ranges::size(problems), options.threads,
      [&](std::size_t i) { return detail::call_on_case(problems, i, function); }, options.progress);
}

}  // namespace kinrom
