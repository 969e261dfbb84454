// Learns a reduced model from full-order runs.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/model/reduced_model.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/solver.hpp>
#include <kinrom/training/options.hpp>
#include <kinrom/training/reduce.hpp>
#include <kinrom/training/sampler.hpp>
#include <kinrom/training/step_tour.hpp>
#include <kinrom/training/training_data.hpp>

namespace kinrom {

/// An observer of full-order runs. It folds snapshots in as they come and does not keep them all.
/// A snapshot that it refuses leaves it as it was. Once it has seen an mpi::Fom, each rank holds a
/// share of it, and merge() and model() are collective.
template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>>
class Trainer {
 public:
  explicit Trainer(TrainingOptions options = {}) : inside_{options} {
    detail::validate(options);
    const bool dense_product = detail::ProductBasis<Basis> && !detail::is_banded<Basis>;
    if ((dense_product || detail::has_grid_axis<Basis>)&&options.fluid_moments > 3) {
      detail::refuse("fluid_moments = ", options.fluid_moments, ", but it must be 3 for the basis ",
                     Basis::name);
    }
  }
  Trainer(detail::Access /*key*/, detail::TrainingData training) : inside_(std::move(training)) {}

  const TrainingOptions& options() const {
    require_contents();
    return inside_.options;
  }

  template <class Integrator>
  void operator()(const Fom<N, Basis, Stencil, Integrator>& solver) {
    const auto& run = detail::Access::inside(solver);
    run.together([&] {
      run.together([&] { admit(run.dynamics.plasma(), solver.time()); });
      follow(run.dynamics.plasma());
      if constexpr (detail::SplitRule<Integrator>) take_last_step(run);
      take(run.dynamics, run.state, solver.time());
    });
  }

  /// One run from another code: for each species its coefficients, [time, mode, x]. `problem` gives
  /// the grid and the parameters. The times must increase.
  void add(const Problem<N, Basis>& problem, const std::vector<double>& times,
           const std::array<xt::xtensor<double, 3>, N>& coefficients) {
    require_contents();
    const detail::Plasma<Basis> plasma = detail::make_plasma(problem);
    if (plasma.light_speed)
      detail::refuse(
          "fields.light_speed is set, but the field of such a run does not follow from its "
          "coefficients");
    for (std::size_t s = 0; s < N; ++s) {
      if (coefficients[s].shape(0) != times.size()) {
        detail::refuse("species[", s, "].coefficients has ", coefficients[s].shape(0),
                       " snapshots, but it must have one for each of the ", times.size(), " times");
      }
    }
    // A copy only if the program's arrays are column-major.
    std::array<std::optional<detail::RowMajorArray<3>>, N> reordered;
    for (std::size_t s = 0; s < N; ++s) {
      if constexpr (!std::same_as<xt::xtensor<double, 3>, detail::RowMajorArray<3>>)
        reordered[s].emplace(coefficients[s]);
    }
    const auto view = [&](std::size_t i, std::size_t s) {
      const auto& c = coefficients[s];
      const double* values = reordered[s] ? reordered[s]->data() : c.data();
      return detail::for_species(s, [&] {
        return detail::view_coefficients(
            detail::text("coefficients[", i, "]"), values + i * c.shape(1) * c.shape(2), c.shape(1),
            c.shape(2), detail::mode_count(plasma.species[s].basis), plasma.grid.size());
      });
    };
    for (std::size_t i = 0; i < times.size(); ++i) {
      admit(plasma, times[i]);
      if (i > 0 && times[i] <= times[i - 1]) {
        detail::refuse("times[", i, "] = ", times[i], ", but it must be > ", times[i - 1]);
      }
      for (std::size_t s = 0; s < N; ++s) view(i, s);
    }

    follow(plasma);
    using Dynamics = detail::Dynamics<Basis, Stencil, detail::Truncation>;
    Dynamics dynamics(plasma, Dynamics::closures_of(detail::NoModel{}));
    Eigen::VectorXd state = Eigen::VectorXd::Zero(dynamics.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
      for (std::size_t s = 0; s < N; ++s) {
        dynamics.parts()[s].assign(
            detail::to_modes(plasma.species[s].basis, view(i, s).data(), dynamics.points()),
            state.data());
      }
      dynamics.set_time(state, times[i]);
      take(dynamics, state, times[i]);
    }
  }

  /// As if this one had seen the other's runs too. Their options must be the same.
  void merge(Trainer other) {
    const auto ranks = inside_.ranks ? inside_.ranks : other.inside_.ranks;
    detail::together(ranks.get(), [&] {
      detail::Access::inside(*this).merge(std::move(detail::Access::inside(other)));
    });
  }

  /// Of all seen so far; training may go on.
  ReducedModel<N, Basis, Stencil> model() const { return model(detail::kinetic_pod(options())); }

  /// A smaller model from the same training: a lower rank, or a larger tolerance.
  ReducedModel<N, Basis, Stencil> model(const PodOptions& truncation) const {
    return {detail::Access{}, detail::together(inside_.ranks.get(), [&] {
              require_within(truncation);
              return detail::reduce<Basis, Stencil>(inside_, truncation);
            })};
  }

 private:
  friend detail::Access;

  void require_within(const PodOptions& truncation) const {
    detail::validate(truncation);
    const TrainingOptions& own = options();
    if (own.rank && (!truncation.rank || *truncation.rank > *own.rank)) {
      detail::refuse("the truncation must have a rank <= ", *own.rank, ", that of the trainer");
    }
    if (!own.rank && !truncation.rank && truncation.tolerance < own.tolerance) {
      detail::refuse("tolerance = ", truncation.tolerance, ", but it must be >= ", own.tolerance,
                     ", that of the trainer");
    }
    if (inside_.ranks)
      detail::require_same({inside_.grid, inside_.ranks}, {truncation.rank, truncation.tolerance});
  }

  void require_contents() const {
    if (!contents_) detail::refuse_moved_from("Trainer");
  }

  void admit(const detail::Plasma<Basis>& plasma, double time) const {
    require_contents();
    inside_.require_fit(plasma.grid, detail::layout_of(plasma));
    inside_.require_same_ranks(plasma.ranks.get());
    inside_.require_time(time);
    if (plasma.ranks != inside_.ranks) detail::require_same(plasma.patch(), options());
    if (!detail::is_banded<Basis> && plasma.channels().scattered > 0 &&
        options().fluid_moments > 3) {
      detail::refuse("fluid_moments = ", options().fluid_moments,
                     ", but it must be 3 for collisions in the basis ", Basis::name);
    }
  }

  /// Gets ready for the snapshots of a run that it has admitted.
  void follow(const detail::Plasma<Basis>& plasma) {
    inside_.set_ranks(plasma.ranks);
    if (!inside_.empty() && !series_.empty() && series_[0].domain().ranks() == plasma.ranks.get())
      return;
    const detail::Layout layout = detail::layout_of(plasma);
    for (std::size_t s = 0; s < N; ++s)
      weightings_[s] = detail::pod_weighting<Basis>(options().norm,
                                                    layout.partition(s, options().fluid_moments));
    series_ = std::vector(N, detail::SeriesShare(plasma.patch()));
  }

  /// The states inside a long split step of a run that it is following. The paper's method,
  /// Norm::coefficients on a modal basis, keeps to the snapshots that it is given.
  template <class Run>
  void take_last_step(const Run& run) {
    if (options().norm == Norm::coefficients && !detail::has_grid_axis<Basis>) return;
    const detail::Plasma<Basis>& plasma = run.dynamics.plasma();
    const detail::Snapshot middle{detail::coverage_of(plasma, run.clock.time - run.last_step / 2),
                                  {}};
    if (run.last_step == 0 || !inside_.last || !middle.follows(*inside_.last)) return;
    const Eigen::Index parts = detail::tour_parts(run, options().rank ? 1 : options().tolerance);
    if (parts == 0) return;
    detail::tour_last_step(run, parts, [&](std::size_t s, const double* rows) {
      const Eigen::Map<const detail::Matrix> state(rows, run.dynamics.domain().pitch(),
                                                   inside_.partition(s).modes());
      inside_.add_within_step(detail::sample_of(state, series_[s], *weightings_[s], options()), s,
                              middle.time());
    });
  }

  template <class Dynamics>
  void take(const Dynamics& dynamics, const Eigen::VectorXd& state, double time) {
    const detail::Plasma<Basis>& plasma = dynamics.plasma();
    const auto rows = [&](std::size_t s) { return dynamics.parts()[s].rows(state.data()); };
    const detail::Columns fields = detail::field_samples(dynamics, state);
    [[maybe_unused]] const detail::FlushDenormals mode;
    detail::Snapshot snapshot{detail::coverage_of(plasma, time), std::vector<detail::Sample>(N)};
    const bool begins = !inside_.last || !snapshot.follows(*inside_.last);
    if (begins && (plasma.ranks || rows(0).size() > detail::Sketch::tall)) {
      for (std::size_t s = 0; s < N; ++s)
        detail::add_start_terms(rows(s), series_[s], inside_.start_terms);
    }
    detail::for_each_task(
        N, plasma.ranks ? 1 : detail::threads_for(rows(0).size()), [&](Eigen::Index task) {
          const std::size_t s = detail::to_size(task);
          snapshot.kinetic[s] = detail::sample_of(rows(s), series_[s], *weightings_[s], options());
        });
    const double strength = detail::field_strength(dynamics, state, fields);
    for (detail::Sample& sample : snapshot.kinetic)
      sample.wave = std::max(sample.wave, strength * sample.background);
    inside_.admit(plasma.grid, detail::layout_of(plasma));
    inside_.add(std::move(snapshot), fields);
  }

  detail::TrainingData inside_;
  std::shared_ptr<const bool> contents_ = std::make_shared<const bool>();  ///< null after a move
  std::vector<detail::SeriesShare> series_;  ///< per species, since each has work space
  std::array<std::shared_ptr<const detail::PodWeighting>, N> weightings_;
};

}  // namespace kinrom
