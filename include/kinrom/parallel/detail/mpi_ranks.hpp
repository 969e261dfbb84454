// The Ranks of one run, on MPI, and how they fail together.
//
// Every collective call starts with a roll call: one reduction of a fixed size, which for a sum or
// a maximum of one number is the whole call. A rank that throws unwinds to together(), and answers
// the next roll call from there. So whichever call the others are in, they learn of it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <limits>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include <kinrom/detail/ieee.hpp>
#include <kinrom/parallel/detail/communicator.hpp>
#include <kinrom/space/ranks.hpp>
#include <kinrom/study/workers.hpp>

#include <mpi.h>

namespace kinrom::detail {

class MpiRanks final : public Ranks {
 public:
  explicit MpiRanks(MPI_Comm parent) : all_(parent), threads_(all_.share_of_cores()) {
    if (std::getenv("OMP_NUM_THREADS") != nullptr) threads_ = std::numeric_limits<int>::max();
    all_.together([&] {
      requests_.reserve(2 * to_size(size()) + 4);
      counts_.resize(to_size(size()));
      firsts_.resize(to_size(size()));
    });
    MPI_Type_contiguous(sizeof(Answer), MPI_BYTE, &answer_type_);
    MPI_Type_commit(&answer_type_);
    MPI_Op_create(&Answer::merge, 1, &merge_answers_);
  }

  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;
  ~MpiRanks() override {
    if (mpi_has_ended()) return;
    MPI_Op_free(&merge_answers_);
    MPI_Type_free(&answer_type_);
  }

  Index rank() const override { return all_.rank(); }
  Index size() const override { return all_.size(); }

  void combine(Operation operation, std::span<double> values) const override {
    for (double& value : values) {
      if (operation == maximum && is_nan(value)) value = positive_infinity();
    }
    const Answer all = enter(operation == sum ? Call::sum : Call::maximum, std::ssize(values),
                             values.size() == 1 ? values[0] : 0);
    if (values.size() == 1) values[0] = operation == sum ? all.total : all.most;
    for (std::size_t done = 0; values.size() > 1 && done < values.size(); done += most_count) {
      MPI_Allreduce(MPI_IN_PLACE, &values[done], int(std::min(most_count, values.size() - done)),
                    MPI_DOUBLE, operation == sum ? MPI_SUM : MPI_MAX, all_.handle());
    }
  }

  void gather(const Shares& shares, double* whole) const override {
    enter(Call::gather, shares.first(size()));
    for (Index r = 0; r < size(); ++r) {
      counts_[to_size(r)] = int(shares.count(r));
      firsts_[to_size(r)] = int(shares.first(r));
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, whole, counts_.data(), firsts_.data(),
                   MPI_DOUBLE, all_.handle());
  }

  void exchange(std::span<const Message> sent, std::span<const Message> received) const override {
    requests_.resize(sent.size() + received.size());
    enter(Call::exchange);
    MPI_Request* request = requests_.data();
    for (const auto& [from, values, count] : received)
      MPI_Irecv(values, int(count), MPI_DOUBLE, int(from), 0, all_.handle(), request++);
    for (const auto& [to, values, count] : sent)
      MPI_Isend(values, int(count), MPI_DOUBLE, int(to), 0, all_.handle(), request++);
    MPI_Waitall(int(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  }

  void broadcast(std::vector<std::byte>& bytes) const override {
    enter(Call::broadcast);
    all_.broadcast(bytes);
  }

  void together(void (*work)(const void*), const void* context) const override {
    [[maybe_unused]] const ThreadLimit limit(threads_);
    const int depth = ++depth_;
    std::exception_ptr thrown;
    try {
      work(context);
    } catch (...) {
      thrown = std::current_exception();
    }
    if (!failure_) call_roll(Call::end, 0, 0, thrown);
    --depth_;
    if (!failure_) return;
    std::rethrow_exception(depth <= failure_depth_ ? std::exchange(failure_, nullptr) : failure_);
  }

 private:
  static constexpr std::size_t most_count = 1 << 30;

  enum class Call : std::uint8_t { sum, maximum, gather, exchange, broadcast, end };

  /// What a rank says at a roll call, and what all have said.
  struct Answer {
    double total, most;
    std::int64_t least_call, most_call;  ///< the kind of a call, and its size
    int failures, first_failed;
    int depth;  ///< the least

    // NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature
    static void merge(void* in, void* inout, int* count, MPI_Datatype* /*type*/) {
      for (int i = 0; i < *count; ++i) {
        const Answer& a = static_cast<const Answer*>(in)[i];
        Answer& b = static_cast<Answer*>(inout)[i];
        b = {a.total + b.total,
             std::max(a.most, b.most),
             std::min(a.least_call, b.least_call),
             std::max(a.most_call, b.most_call),
             a.failures + b.failures,
             std::min(a.first_failed, b.first_failed),
             std::min(a.depth, b.depth)};
      }
    }
  };

  /// The roll call at the start of a collective call, which it ends if any rank has failed.
  Answer enter(Call call, Index count = 0, double value = 0) const {
    const Answer all = failure_ ? Answer{} : call_roll(call, count, value, nullptr);
    if (!failure_) return all;
    std::rethrow_exception(depth_ == 0 ? std::exchange(failure_, nullptr) : failure_);
  }

  Answer call_roll(Call call, Index count, double value, const std::exception_ptr& thrown) const {
    const std::int64_t code = 8 * count + std::int64_t(call);
    Answer all{value, value, code, code, thrown ? 1 : 0, thrown ? all_.rank() : all_.size(),
               depth_};
    MPI_Allreduce(MPI_IN_PLACE, &all, 1, answer_type_, merge_answers_, all_.handle());
    if (all.failures > 0) {
      failure_ = common_failure(all, thrown);
    } else if (all.least_call != all.most_call) {
      failure_ = std::make_exception_ptr(std::logic_error(
          "kinrom: the ranks of a run have made different calls, but each call on an mpi::Fom is "
          "collective: make it on every rank, and in the same order"));
    }
    failure_depth_ = std::max(all.depth, 1);
    return all;
  }

  /// Each rank keeps its own exception if all say the same. Else all take that of the first.
  std::exception_ptr common_failure(const Answer& all, const std::exception_ptr& thrown) const {
    FailureReport own;
    if (thrown) own.describe(thrown);
    FailureReport first = own;
    MPI_Bcast(&first, sizeof first, MPI_BYTE, all.first_failed, all_.handle());
    int same = thrown && own == first ? 1 : 0;
    MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_MIN, all_.handle());
    return same == 1 ? thrown : first.exception(all.first_failed);
  }

  Communicator all_;
  std::size_t threads_;  ///< that OpenMP may use
  MPI_Datatype answer_type_ = MPI_DATATYPE_NULL;
  MPI_Op merge_answers_ = MPI_OP_NULL;
  mutable std::vector<MPI_Request> requests_;
  mutable std::vector<int> counts_, firsts_;

  mutable int depth_ = 0;  ///< of the calls to together() under way
  /// A failure that all know of. It holds until they have left the call at its depth.
  mutable std::exception_ptr failure_;
  mutable int failure_depth_ = 0;
};

}  // namespace kinrom::detail
