// One run, sweep(), train() and a Study over the ranks of an MPI communicator. CMake target
// kinrom::mpi.
#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/parallel/detail/communicator.hpp>
#include <kinrom/parallel/detail/mpi_ranks.hpp>
#include <kinrom/parallel/detail/same_problem.hpp>
#include <kinrom/parallel/detail/wire.hpp>
#include <kinrom/storage/model.hpp>
#include <kinrom/storage/spread_loader.hpp>
#include <kinrom/storage/study.hpp>
#include <kinrom/storage/study_ranks.hpp>
#include <kinrom/study/study.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/study/train.hpp>
#include <kinrom/study/workers.hpp>

#include <mpi.h>

namespace kinrom::detail {

/// `wanted`, or for 0 this rank's cores; one if MPI was not started for threads.
inline std::size_t threads_of_rank(std::size_t cores, std::size_t wanted) {
  if (wanted > 0) return wanted;
  int level = MPI_THREAD_SINGLE;
  MPI_Query_thread(&level);
  return level == MPI_THREAD_SINGLE ? 1 : cores;
}

/// A study as it travels: compressed sketches, and no snapshot.
inline std::vector<std::byte> pack_training_data(TrainingData training) {
  training.compress();
  Archive archive;
  store(archive, training);
  return to_bytes(archive);
}

/// Frees the bytes, so that no more than two copies of a message are held at a time.
inline Archive unpack(std::vector<std::byte>& bytes) {
  return from_bytes(std::exchange(bytes, {}));
}

/// Gives every rank the model that make() returns on rank 0.
template <class Make>
ModelHandle model_for_all(const Communicator& ranks, const Make& make) {
  ModelHandle model;
  std::vector<std::byte> bytes;
  ranks.together([&] {
    if (ranks.rank() != 0) return;
    model = make();
    if (ranks.size() == 1) return;
    Archive archive;
    store(archive, model);
    bytes = to_bytes(archive);
  });
  ranks.broadcast(bytes);
  ranks.together([&] {
    if (ranks.rank() == 0) return;
    const Archive archive = unpack(bytes);
    model = read_model(archive);
  });
  return model;
}

/// It refers to the communicator.
inline StudyRanks study_ranks(const Communicator& ranks) {
  const auto all_gather = [&ranks](const StudyRanks::Bytes& own) {
    StudyRanks::Bytes bytes;  // each rank's length and message; a fold keeps them in order
    ranks.together([&] {
      put_value(bytes, own.size());
      put_values(bytes, own.data(), own.size());
    });
    ranks.fold([&] { return std::exchange(bytes, {}); },
               [&](const auto& more) { bytes.insert(bytes.end(), more.begin(), more.end()); });
    ranks.broadcast(bytes);
    std::vector<StudyRanks::Bytes> all;
    ranks.together([&] {
      for (std::span<const std::byte> rest = bytes; !rest.empty();)
        take_bytes(rest, all.emplace_back(take_value<std::size_t>(rest)));
    });
    return all;
  };
  return {std::size_t(ranks.rank()), std::size_t(ranks.size()), all_gather};
}

template <>
struct Launcher<MPI_Comm> {
  /// Null for a single rank, whose run is then a plain one.
  static std::shared_ptr<const Ranks> ranks_of(MPI_Comm communicator) {
    auto ranks = std::make_shared<const MpiRanks>(communicator);
    return ranks->size() > 1 ? ranks : nullptr;
  }

  template <class Run, class Stencil, std::size_t N, class Basis, class Integrator>
  static Run start(MPI_Comm communicator, const Problem<N, Basis>& problem,
                   const Integrator& integrator) {
    const std::shared_ptr<const Ranks> ranks = ranks_of(communicator);
    return together(ranks.get(), [&] {
      Plasma<Basis> plasma = make_plasma(problem, ranks);
      if (ranks)
        together(ranks.get(),
                 [&] { digest_of<Stencil>(problem, plasma, integrator).require_same(*ranks); });
      return start_run<Run>(std::move(plasma), std::span<const Species<Basis>>(problem.species),
                            problem.fields, decltype(Run::dynamics)::closures_of(NoModel{}),
                            integrator);
    });
  }
};

}  // namespace kinrom::detail

/// These calls are collective: every rank makes them, with the same arguments. Every rank gets the
/// whole result, or the same exception. Of a list, rank r of n takes the problems r, r + n, ...
namespace kinrom::mpi {

/// Fom(communicator, problem, integrator) spreads one run over the ranks, each with a stretch of
/// the points. Every call on it is collective, and fields, moments and invariants come whole on
/// every rank.
template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>,
          TimeIntegrator Integrator = ImplicitMidpoint>
using Fom = kinrom::Fom<N, Basis, Stencil, Integrator>;

/// Spreads the Fom in a file over the ranks, however many have saved it. Only rank 0 opens `path`.
/// It needs <kinrom/io/hdf5.hpp>.
template <class Object>
Object load(MPI_Comm communicator, const std::filesystem::path& path) {
  return detail::SpreadLoader<Object>::load(detail::Launcher<MPI_Comm>::ranks_of(communicator),
                                            path);
}

/// As kinrom::sweep(). An exception of a type that kinrom does not throw arrives as the nearest
/// base that it does, or as std::runtime_error, with its message.
template <detail::CaseList Cases, detail::CaseFunction<Cases> Function>
  requires detail::Sendable<detail::ResultOf<Function, Cases>>
std::vector<Outcome<detail::ResultOf<Function, Cases>>> sweep(MPI_Comm communicator,
                                                              const Cases& problems,
                                                              const Function& function,
                                                              const SweepOptions& options = {}) {
  using Result = detail::ResultOf<Function, Cases>;
  const detail::Communicator ranks(communicator);
  const std::size_t count = std::ranges::size(problems);
  ranks.require_same("the number of problems", double(count));
  const std::size_t cores = ranks.share_of_cores();
  [[maybe_unused]] const detail::ThreadLimit limit(cores);
  const std::size_t threads = detail::threads_of_rank(cores, options.threads);

  std::vector<std::byte> bytes;  // for each case, its index and its outcome
  ranks.together([&] {
    const std::vector<std::size_t> share = ranks.share(count);
    const auto own = detail::sweep_indices(
        share.size(), threads,
        [&](std::size_t i) { return detail::call_on_case(problems, share[i], function); },
        options.progress);
    for (std::size_t i = 0; i < share.size(); ++i) {
      detail::put_value(bytes, share[i]);
      detail::put_outcome(bytes, own[i]);
    }
  });
  ranks.fold([&] { return std::exchange(bytes, {}); },
             [&](const auto& more) { bytes.insert(bytes.end(), more.begin(), more.end()); });
  ranks.broadcast(bytes);

  std::vector<Outcome<Result>> outcomes;
  ranks.together([&] {
    std::vector<std::optional<Outcome<Result>>> slots(count);
    for (std::span<const std::byte> rest = bytes; !rest.empty();) {
      auto& slot = slots.at(detail::take_value<std::size_t>(rest));
      slot.emplace(detail::take_outcome<Result>(rest));
    }
    outcomes = detail::filled_slots(std::move(slots));
  });
  return outcomes;
}

/// As kinrom::train(). Each rank's `progress` counts the runs of that rank.
template <SpatialStencil Stencil = Central<2>, std::size_t N, class Basis,
          TimeIntegrator Integrator>
ReducedModel<N, Basis, Stencil> train(MPI_Comm communicator,
                                      const std::vector<Problem<N, Basis>>& problems,
                                      Integrator integrator, double until,
                                      const TrainingOptions& training = {},
                                      RunOptions options = {}) {
  using detail::Access;
  const detail::Communicator ranks(communicator);
  ranks.together([&] {
    detail::require_trainable("problems", problems, until, training);
    detail::require_positive("dt", integrator.dt);
  });
  ranks.require_same("the number of problems", double(problems.size()));
  ranks.require_same("until", until);
  ranks.require_same("dt", integrator.dt);
  ranks.require_same("stride", double(options.stride));
  const std::size_t cores = ranks.share_of_cores();
  [[maybe_unused]] const detail::ThreadLimit limit(cores);
  options.threads = detail::threads_of_rank(cores, options.threads);

  std::optional<Trainer<N, Basis, Stencil>> trainer;
  ranks.together([&] {
    trainer = detail::train_share<Stencil>(problems, ranks.share(problems.size()), integrator,
                                           until, training, options);
  });
  ranks.fold([&] { return detail::pack_training_data(std::move(Access::inside(*trainer))); },
             [&](std::vector<std::byte> bytes) {
               const detail::Archive archive = detail::unpack(bytes);
               trainer->merge({Access{}, detail::read_training_data(archive)});
             });
  return {Access{}, detail::model_for_all(ranks, [&] {
            const auto model = std::exchange(trainer, std::nullopt)->model();
            return Access::inside(model);
          })};
}

/// As study.train(options), with the same result. The ranks share out the full runs, and each then
/// holds them all and makes the models.
template <std::size_t N, class Basis, class Stencil, class Integrator>
void train(MPI_Comm communicator, Study<N, Basis, Stencil, Integrator>& study,
           StudyOptions options = {}) {
  const detail::Communicator own(communicator);
  const std::size_t cores = own.share_of_cores();
  [[maybe_unused]] const detail::ThreadLimit limit(cores);
  options.threads = detail::threads_of_rank(cores, options.threads);
  const detail::StudyRanks ranks = detail::study_ranks(own);
  auto& inside = detail::Access::inside(study);
  detail::train_study(inside.subject, inside.data, options,
                      detail::hooks_over(ranks, inside.subject, inside.data, options));
}

/// As study.answer(points, options). Each rank's `progress` counts the points of that rank.
template <std::size_t N, class Basis, class Stencil, class Integrator>
Answers answer(MPI_Comm communicator, const Study<N, Basis, Stencil, Integrator>& study,
               const xt::xtensor<double, 2>& points, SweepOptions options = {}) {
  const detail::Communicator own(communicator);
  const std::size_t cores = own.share_of_cores();
  [[maybe_unused]] const detail::ThreadLimit limit(cores);
  options.threads = detail::threads_of_rank(cores, options.threads);
  const auto& inside = detail::Access::inside(study);
  return detail::answer_over(detail::study_ranks(own), inside.subject, inside.data, points,
                             options);
}

/// As study.simulate(points, options).
template <std::size_t N, class Basis, class Stencil, class Integrator>
std::vector<Outcome<Recorder>> simulate(MPI_Comm communicator,
                                        const Study<N, Basis, Stencil, Integrator>& study,
                                        const xt::xtensor<double, 2>& points,
                                        const SweepOptions& options = {}) {
  return answer(communicator, study, points, options).outcomes;
}

}  // namespace kinrom::mpi
