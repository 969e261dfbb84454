// The one search behind a Study, train_atlas and train_greedy: choose, run, extend, estimate.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <vector>

namespace kinrom::detail {

using Indices = std::vector<std::size_t>;

inline Indices all_up_to(std::size_t count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), std::size_t{0});
  return all;
}

/// list[i] for each index.
template <class T>
std::vector<T> picked(const std::vector<T>& list, const Indices& indices) {
  std::vector<T> found;
  found.reserve(indices.size());
  for (const std::size_t i : indices) found.push_back(list[i]);
  return found;
}

/// What the search improves: reduced models, and what is known of their error.
class Surrogate {
 public:
  Surrogate() = default;
  Surrogate(const Surrogate&) = delete;
  Surrogate& operator=(const Surrogate&) = delete;
  virtual ~Surrogate() = default;

  /// The full runs so far, those made for testing too.
  virtual std::size_t runs() const = 0;
  /// Up to `most` problems to run at full order next. None ends the search.
  virtual Indices choose(std::size_t most) = 0;
  virtual void run(const Indices& picks) = 0;
  /// Makes the models learn the new runs, and estimates their error.
  virtual void extend() = 0;
  /// Whatever is worth doing only to the last models.
  virtual void finish() {}
};

/// report() is called after each round of runs, and so once at the end.
inline void search(Surrogate& surrogate, std::size_t max_runs,
                   const std::function<void()>& report) {
  const auto choose = [&] {
    return surrogate.choose(max_runs - std::min(surrogate.runs(), max_runs));
  };
  for (Indices picks = choose(); !picks.empty();) {
    surrogate.run(picks);
    surrogate.extend();
    picks = choose();
    if (!picks.empty()) report();
  }
  surrogate.finish();
  report();
}

}  // namespace kinrom::detail
