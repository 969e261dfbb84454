// The runs that an atlas is made from: full ones, which it learns, and reduced ones, which test it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/study/snapshot_pool.hpp>
#include <kinrom/study/training_runs.hpp>
#include <kinrom/training/trainer.hpp>

namespace kinrom::detail {

/// The field of a run, and nothing else.
struct FieldTrace {
  std::array<std::vector<double>, 2> values{};  ///< E and c B; none if the run blew up
  double indicator = 0;
  double noise = 0;  ///< a field below this may be round-off

  /// As field_error().
  double error_against(const FieldTrace& reference) const {
    if (values[0].empty() || reference.values[0].empty()) return positive_infinity();
    const auto view = [](const std::vector<double>& all) {
      return Eigen::Map<const Vector>(all.data(), std::ssize(all));
    };
    double error = 0;
    for (std::size_t kind = 0; kind < 2; ++kind) {
      const auto exact = view(reference.values[kind]);
      const double miss = (view(values[kind]) - exact).norm();
      const double least = std::max(reference.noise * std::sqrt(double(exact.size())),
                                    1e-10 * view(reference.values[1 - kind]).norm());
      if (miss > 0) error = std::max(error, miss / std::max(exact.norm(), least));
    }
    return error;
  }
};

struct FullRun {
  FieldTrace field;
  TrainingData training;  ///< without the kinetic snapshots, which are in a SnapshotPool
};

template <std::size_t N, class Basis, class Stencil, class Integrator>
class AtlasRunner {
 public:
  using Case = Problem<N, Basis>;

  /// A window is a whole number of steps, near 2 / omega_p of a `typical` problem, and a run has
  /// from 4 to 64 of them. With fewer than some 20 snapshots in each, a model misses the states
  /// between.
  AtlasRunner(const Case& typical, const Integrator& integrator, double until, double target)
      : integrator_(integrator), until_(until), target_(std::min(target, 0.1)) {
    const double periods = until * plasma_frequency(typical, Full(typical, integrator));
    const double windows = std::clamp(periods / 2, 4.0, 64.0);
    const double steps = std::max(std::round(until / windows / integrator.dt + 1e-6), 2.0);
    window_ = steps * integrator.dt;
    stride_ = std::size_t(std::clamp(steps / 20, 1.0, 1e9));
    parts_ = int(std::clamp(std::ceil(12 / steps), 1.0, 6.0));
  }

  /// Its snapshots go to the pool as those of run `name`. Throws what the solver throws.
  FullRun run_full(const Case& problem, SnapshotPool& pool, std::size_t name) const {
    // A sketch keeps directions down to a thousandth of its tolerance.
    Trainer<N, Basis, Stencil> trainer({.tolerance = 0.1 * target_,
                                        .window = window_,
                                        .field_tolerance = 1e-4 * target_,
                                        .norm = Norm::distribution});
    TrainingData& training = Access::inside(trainer);
    std::size_t pooled = 0;
    const auto pool_windows = [&](std::size_t count) {
      for (; pooled < count; ++pooled) {
        for (std::size_t s = 0; s < N; ++s) {
          WindowSketch& sketch = training.kinetic[pooled][s];
          pool.add(name, pooled, s, std::exchange(sketch, WindowSketch({})),
                   training.partition(s).kinetic());
        }
      }
    };
    FieldTrace field = trace(Full(problem, integrator_), problem, [&](const Full& state) {
      trainer(state);
      if (parts_ > 1) look_between(state, trainer);
      pool_windows(training.closed_windows());
    });
    pool_windows(training.windows());
    training.kinetic.clear();
    training.compress();
    return {std::move(field), std::move(training)};
  }

  /// A full run that nothing is to learn.
  FieldTrace run_reference(const Case& problem) const {
    return trace(Full(problem, integrator_), problem, [](const Full& /*state*/) {});
  }

  FieldTrace run_reduced(const Case& problem, const ModelHandle& model) const {
    Rom<N, Basis, Stencil, Integrator> rom(problem, integrator_, {Access{}, model});
    try {
      FieldTrace found = trace(rom, problem, [](const auto& /*state*/) {});
      found.indicator = rom.error_indicator();
      return found;
    } catch (const ConvergenceError&) {
      return {{}, positive_infinity()};
    }
  }

 private:
  using Full = Fom<N, Basis, Stencil, Integrator>;

  FieldTrace trace(auto&& solver, const Case& problem, const auto& observer) const {
    FieldTrace field{.noise = 1e-12 * natural_field(problem, solver)};
    advance_sampled(solver, until_, stride_, [&](const auto& state) {
      record(state, field);
      observer(state);
    });
    return field;
  }

  /// The field that all the charges would make, if they were moved by the length of the box.
  static double natural_field(const Case& problem, const auto& solver) {
    double sum = 0;
    for (std::size_t s = 0; s < N; ++s)
      sum += std::abs(problem.species[s].charge * solver.density(s).mean());
    return sum * problem.grid.length;
  }

  static void record(const auto& solver, FieldTrace& trace) {
    const auto& run = Access::inside(solver);
    const Matrix field = run.dynamics.field(run.state);
    for (Index row = 0; row < field.cols(); ++row) {
      const bool magnetic = row >= first_magnetic_row;
      if (field.cols() > 1 && !solver.light_speed() && to_size(row) >= dimensions(solver.grid()))
        break;
      for (Index j = 0; j < run.dynamics.points(); ++j)
        trace.values[magnetic ? 1 : 0].push_back(magnetic ? *solver.light_speed() * field(j, row)
                                                          : field(j, row));
    }
  }

  /// A reduced run passes through the states inside a long step, so a copy of the solver visits
  /// some.
  void look_between(Full copy, Trainer<N, Basis, Stencil>& trainer) const {
    const double start = copy.time();
    const double step = std::min(double(integrator_.dt), until_ - start);
    for (int part = 1; part < parts_ && step > 1e-3 * integrator_.dt; ++part) {
      copy.advance_to(start + step * part / parts_);
      trainer(copy);
    }
  }

  Integrator integrator_;
  double until_;
  double target_;
  double window_;
  std::size_t stride_;
  int parts_;  ///< snapshots in each step
};

}  // namespace kinrom::detail
