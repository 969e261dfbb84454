// Messages of any size between ranks that fail together. Whatever can throw, an allocation too, is
// done in together(), so no rank ever waits for one that has left.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/study/cores.hpp>
#include <kinrom/study/failure.hpp>

#include <mpi.h>

namespace kinrom::detail {

inline bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

/// An exception in a fixed size, so that it can be made and received without any memory to spare.
struct FailureReport {
  Failure::Kind kind = Failure::out_of_memory;
  std::array<char, 4096> message{};

  bool operator==(const FailureReport&) const = default;

  void describe(const std::exception_ptr& thrown) noexcept {
    try {
      const Failure failure = Failure::of(thrown);
      kind = failure.kind;
      failure.message.copy(message.data(), message.size() - 1);
    } catch (...) {
      kind = Failure::out_of_memory;
    }
  }

  /// Its message names the rank that threw it.
  std::exception_ptr exception(int rank) const noexcept {
    try {
      return Failure{kind, message.data()}.at(text("rank ", rank)).exception();
    } catch (...) {
      return std::current_exception();
    }
  }
};

/// Every member function but handle(), rank(), size() and share() is collective.
class Communicator {
 public:
  using Bytes = std::vector<std::byte>;

  /// MPI counts in `int`, so messages travel in pieces of `chunk` bytes.
  explicit Communicator(MPI_Comm parent, int chunk = 1 << 30) : chunk_(chunk) {
    require_usable(parent);
    if (MPI_Comm_dup(parent, &comm_) != MPI_SUCCESS) refuse("MPI cannot copy the communicator");
    // Ranks cannot agree on anything once MPI itself has failed: that must end the job.
    MPI_Comm_set_errhandler(comm_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &size_);
  }

  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator() {
    if (!mpi_has_ended()) MPI_Comm_free(&comm_);  // a solver in main() outlives MPI_Finalize
  }

  MPI_Comm handle() const { return comm_; }
  int rank() const { return rank_; }
  int size() const { return size_; }

  /// This rank's cases. They are dealt in turn, since neighbours tend to cost the same.
  std::vector<std::size_t> share(std::size_t cases) const {
    std::vector<std::size_t> own;
    for (std::size_t i = rank_; i < cases; i += size_) own.push_back(i);
    return own;
  }

  /// How many threads this rank can run: a core that n ranks may use counts as 1 / n. At least 1.
  std::size_t share_of_cores() const {
    std::vector<int> cores;
    std::vector<int> users;
    together([&] { cores = granted_cores(); });
    int last = cores.back();
    MPI_Allreduce(MPI_IN_PLACE, &last, 1, MPI_INT, MPI_MAX, comm_);
    together([&] { users.resize(last + 1); });
    for (const int core : cores) users[core] = 1;

    MPI_Comm machine = MPI_COMM_NULL;
    int members = 1;
    MPI_Comm_split_type(comm_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &members);
    MPI_Allreduce(MPI_IN_PLACE, users.data(), last + 1, MPI_INT, MPI_SUM, machine);
    MPI_Comm_free(&machine);

    double share = 1e-6;  // against round-off
    for (const int core : cores) share += 1.0 / users[core];
    // Ranks outside this communicator cannot be asked, but the launcher says how many there are.
    const int launched = ranks_launched_here();
    if (launched > members) share = std::min(share, double(machine_cores()) / launched);
    return std::max<std::size_t>(static_cast<std::size_t>(share), 1);
  }

  /// Calls work(). If it throws anywhere, all ranks throw the exception of the lowest such rank.
  template <class Work>
  void together(const Work& work) const {
    FailureReport report;
    int first = size_;
    try {
      work();
    } catch (...) {
      first = rank_;
      report.describe(std::current_exception());
    }
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm_);
    if (first == size_) return;
    MPI_Bcast(&report, sizeof report, MPI_BYTE, first, comm_);
    std::rethrow_exception(report.exception(first));
  }

  void require_same(std::string_view field, double value) const {
    double first = value;
    MPI_Bcast(&first, 1, MPI_DOUBLE, 0, comm_);
    together([&] {
      if (value != first) refuse(field, " = ", value, ", but it must be ", first, ", as on rank 0");
    });
  }

  /// Folds what all ranks hold into rank 0, up a binary tree. Each other rank calls pack() once,
  /// and its parent calls absorb() on those bytes.
  template <class Pack, class Absorb>
  void fold(const Pack& pack, const Absorb& absorb) const {
    for (int step = 1; step < size_; step *= 2) {
      const bool sends = rank_ % (2 * step) == step;
      const bool receives = rank_ % (2 * step) == 0 && rank_ + step < size_;
      const int to = sends ? rank_ - step : MPI_PROC_NULL;
      const int from = receives ? rank_ + step : MPI_PROC_NULL;
      Bytes bytes;
      together([&] {
        if (sends) bytes = pack();
      });
      std::uint64_t length = bytes.size();
      MPI_Send(&length, 1, MPI_UINT64_T, to, 0, comm_);
      MPI_Recv(&length, 1, MPI_UINT64_T, from, 0, comm_, MPI_STATUS_IGNORE);
      together([&] { bytes.resize(length); });
      for_each_chunk(bytes, [&](std::byte* data, int count) {
        MPI_Send(data, count, MPI_BYTE, to, 0, comm_);
        MPI_Recv(data, count, MPI_BYTE, from, 0, comm_, MPI_STATUS_IGNORE);
      });
      together([&] {
        if (receives) absorb(std::move(bytes));
      });
    }
  }

  /// Gives every rank the bytes of rank 0.
  void broadcast(Bytes& bytes) const {
    std::uint64_t length = bytes.size();
    MPI_Bcast(&length, 1, MPI_UINT64_T, 0, comm_);
    together([&] { bytes.resize(length); });
    for_each_chunk(bytes,
                   [&](std::byte* data, int count) { MPI_Bcast(data, count, MPI_BYTE, 0, comm_); });
  }

 private:
  /// As Open MPI and MPICH give it; else 0.
  static int ranks_launched_here() {
    for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"}) {
      if (const char* count = std::getenv(name)) return std::atoi(count);
    }
    return 0;
  }

  static void require_usable(MPI_Comm parent) {
    int started = 0;
    MPI_Initialized(&started);
    if (!started || mpi_has_ended())
      refuse("this call must come between MPI_Init and MPI_Finalize");
    if (parent == MPI_COMM_NULL) refuse("the communicator is MPI_COMM_NULL");
    int joins_two_groups = 0;
    MPI_Comm_test_inter(parent, &joins_two_groups);
    if (joins_two_groups) refuse("the communicator joins two groups, but it must be of one");
  }

  template <class Transfer>
  void for_each_chunk(Bytes& bytes, const Transfer& transfer) const {
    for (std::size_t done = 0; done < bytes.size(); done += chunk_) {
      transfer(bytes.data() + done, static_cast<int>(std::min(chunk_, bytes.size() - done)));
    }
  }

  MPI_Comm comm_ = MPI_COMM_NULL;
  std::size_t chunk_;
  int rank_ = 0, size_ = 1;
};

}  // namespace kinrom::detail
