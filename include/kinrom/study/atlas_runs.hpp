// The Runner of one kind of problem: full runs, which models learn or are tested on, and reduced
// runs.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/study/runner.hpp>
#include <kinrom/study/training_runs.hpp>
#include <kinrom/training/reduce.hpp>
#include <kinrom/training/trainer.hpp>

namespace kinrom::detail {

template <std::size_t N, class Basis>
Case erased(Problem<N, Basis> problem) {
  return std::make_shared<const Problem<N, Basis>>(std::move(problem));
}

template <std::size_t N, class Basis>
const Problem<N, Basis>& restored(const Case& problem) {
  return *static_cast<const Problem<N, Basis>*>(problem.get());
}

template <std::size_t N, class Basis, class Stencil, class Integrator>
class RunnerOf final : public Runner {
 public:
  RunnerOf(const Integrator& integrator, double until) : integrator_(integrator), until_(until) {}

  double until() const override { return until_; }

  RunSize size_of(const Case& problem) const override {
    return size_of_run(make_plasma(typed(problem)), integrator_, until_);
  }

  Coverage coverage(const Case& problem) const override {
    Coverage all = coverage_of(make_plasma(typed(problem)), 0);
    all.front().max = until_;
    return all;
  }

  std::vector<bool> shaped(const Case& problem) const override {
    const Plasma<Basis> plasma = make_plasma(typed(problem));
    std::vector<bool> open(N + 1, plasma.light_speed || !plasma.drivers.empty());
    for (std::size_t s = 0; s < N; ++s) open[s] = !plasma.species[s].maxwellian;
    return open;
  }

  ProblemFeatures features(const Case& problem, const std::vector<bool>& shaped) const override {
    const Problem<N, Basis>& own = typed(problem);
    Plasma<Basis> plasma = make_plasma(own);
    for (std::size_t s = 0; s < N; ++s) {
      if (!shaped[s]) for_species(s, [&] { initial_state(own.species[s], own.grid); });
    }
    return features_of(own, std::move(plasma), shaped, until_);
  }

  /// A window is a whole number of steps, near 2 / omega_p, and a run has from 4 to 64 of them.
  /// With fewer than some 20 snapshots in each, a model misses the states between.
  Sampling sampling_for(const Case& typical) const override {
    const Problem<N, Basis>& problem = typed(typical);
    const double periods = until_ * plasma_frequency(problem, Full(problem, integrator_));
    const double windows = std::clamp(periods / 2, 4.0, 64.0);
    const double steps = std::max(std::round(until_ / windows / integrator_.dt + 1e-6), 2.0);
    return {steps * integrator_.dt, std::size_t(std::clamp(steps / 20, 1.0, 1e9)),
            int(std::clamp(std::ceil(12 / steps), 1.0, 6.0))};
  }

  FullRun run_full(const Case& problem, const std::optional<Keeping>& keeping) const override {
    Full solver(typed(problem), integrator_);
    FullRun run{.noise = 1e-12 * natural_field(typed(problem), solver),
                .light_speed = solver.light_speed().value_or(0)};
    if (keeping) {
      run.training = learn(solver, *keeping, run.history);
      run.name = keeping->name;
    } else {
      solver.advance_to(until_, run.history);
    }
    run.passes = double(solver.iterations().evaluations) / double(solver.steps());
    return run;
  }

  std::vector<Outcome<ReducedRun>> run_reduced(const std::vector<Case>& problems,
                                               const ModelHandle& model,
                                               const SweepOptions& options) const override {
    const auto run = [&](const Case& problem) {
      Rom<N, Basis, Stencil, Integrator> rom(typed(problem), integrator_, {Access{}, model});
      Recorder history;
      rom.advance_to(until_, history);
      return ReducedRun{std::move(history), rom.error_indicator()};
    };
    return sweep(problems, run, options);
  }

  NestedModel project(const TrainingData& training, Thrift thrift,
                      const BasisOf& basis_of) const override {
    return project_model<Basis, Stencil>(training, thrift, basis_of);
  }

 private:
  using Full = Fom<N, Basis, Stencil, Integrator>;

  static const Problem<N, Basis>& typed(const Case& problem) { return restored<N, Basis>(problem); }

  /// Runs to the end. Each window's snapshots go to the pool as soon as the run has left it.
  TrainingData learn(Full& solver, const Keeping& keeping, Recorder& history) const {
    const Sampling& sampling = keeping.sampling;
    const double target = std::min(keeping.target, 0.1);
    // A sketch keeps directions down to a thousandth of its tolerance.
    Trainer<N, Basis, Stencil> trainer({.tolerance = 0.1 * target,
                                        .window = sampling.window,
                                        .field_tolerance = 1e-4 * target,
                                        .norm = Norm::distribution});
    TrainingData& training = Access::inside(trainer);
    std::size_t pooled = 0;
    const auto pool_windows = [&](std::size_t count) {
      for (; pooled < count; ++pooled) {
        for (std::size_t s = 0; s < N; ++s) {
          WindowSketch& sketch = training.kinetic[pooled][s];
          keeping.pool->add(keeping.name, pooled, s, std::exchange(sketch, WindowSketch({})),
                            training.partition(s).kinetic());
        }
      }
    };
    bool toured = false;  // whether the trainer looks inside the steps by itself
    if constexpr (SplitRule<Integrator>)
      toured = tour_parts(Access::inside(solver), trainer.options().tolerance) > 0;
    solver.advance_to(until_, [&](const Full& state) {
      history(state);
      if (state.steps() % sampling.stride != 0) return;
      trainer(state);
      if (sampling.parts > 1 && !toured) look_between(state, sampling.parts, trainer);
      pool_windows(training.closed_windows());
    });
    if (solver.steps() % sampling.stride != 0) trainer(solver);
    pool_windows(training.windows());
    training.kinetic.clear();
    training.compress();
    return std::move(training);
  }

  /// A reduced run passes through the states inside a long step, so a copy of the solver visits
  /// some.
  void look_between(Full copy, int parts, Trainer<N, Basis, Stencil>& trainer) const {
    const double start = copy.time();
    const double step = std::min(double(integrator_.dt), until_ - start);
    for (int part = 1; part < parts && step > 1e-3 * integrator_.dt; ++part) {
      copy.advance_to(start + step * part / parts);
      trainer(copy);
    }
  }

  /// The field that all the charges would make, if they were moved by the length of the box.
  static double natural_field(const Problem<N, Basis>& problem, const Full& solver) {
    double sum = 0;
    for (std::size_t s = 0; s < N; ++s)
      sum += std::abs(problem.species[s].charge * solver.density(s).mean());
    return sum * problem.grid.length;
  }

  Integrator integrator_;
  double until_;
};

}  // namespace kinrom::detail
