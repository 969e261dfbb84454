// The processes that share one run, as the equations see them. parallel/ has the one
// implementation, on MPI, so a program without MPI needs none of it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// `units` runs of `unit` values each, dealt in order and as evenly as may be.
struct Shares {
  Index units, unit, ranks;

  Index first(Index rank) const { return units * rank / ranks * unit; }
  Index count(Index rank) const { return first(rank + 1) - first(rank); }
  Index largest() const { return (units + ranks - 1) / ranks * unit; }
};

/// All but rank() and size() is collective, and gives the same bits on every rank.
class Ranks {
 public:
  enum Operation : std::uint8_t { sum, maximum };

  struct Message {
    Index rank;
    double* values;
    Index count;
  };

  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  virtual Index rank() const = 0;
  virtual Index size() const = 0;

  /// In place. In a maximum NaN counts as infinite.
  virtual void combine(Operation operation, std::span<double> values) const = 0;
  /// Fills in the others' shares of `whole`, in which each rank has written its own.
  virtual void gather(const Shares& shares, double* whole) const = 0;
  /// Messages between two ranks pair up in their order. None may be to the rank itself.
  virtual void exchange(std::span<const Message> sent, std::span<const Message> received) const = 0;
  /// Gives every rank the bytes of rank 0.
  virtual void broadcast(std::vector<std::byte>& bytes) const = 0;

  /// Calls work(context). If it throws on any rank, the others leave it at their next collective
  /// call, and all throw the same exception. Calls may nest.
  virtual void together(void (*work)(const void*), const void* context) const = 0;
};

/// From this process's own part to the whole, which is the same without ranks.
inline double combined(const Ranks* ranks, Ranks::Operation operation, double own) {
  if (ranks == nullptr) return own;
  double all = own;
  ranks->combine(operation, {&all, 1});
  return all;
}

inline Matrix summed(const Ranks* ranks, Matrix own) {
  if (ranks != nullptr) ranks->combine(Ranks::sum, {own.data(), to_size(own.size())});
  return own;
}

/// Returns work(), which it calls together if there are ranks.
template <class Work>
auto together(const Ranks* ranks, const Work& work) {
  using Result = decltype(work());
  if constexpr (std::is_void_v<Result>) {
    if (ranks == nullptr) return work();
    ranks->together([](const void* context) { (*static_cast<const Work*>(context))(); }, &work);
  } else {
    std::optional<Result> result;
    together(ranks, [&] { result.emplace(work()); });
    return Result(std::move(*result));
  }
}

/// <kinrom/parallel/mpi.hpp> specialises it for MPI_Comm, with the means to start a run on one.
template <class Handle>
struct Launcher {};

template <class Handle>
concept CommunicatorHandle = requires(Handle handle) { Launcher<Handle>::ranks_of(handle); };

}  // namespace kinrom::detail
