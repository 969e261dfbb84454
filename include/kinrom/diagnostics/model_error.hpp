// How far one run is from another, such as a reduced run from the full one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/diagnostics/field_history.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/model/reduced_model.hpp>
#include <kinrom/solver.hpp>

namespace kinrom {

namespace detail {

/// Refuses two recorders unless they hold the same grid at the same times.
inline void require_comparable(const Recorder& run, const Recorder& reference) {
  if (reference.size() == 0) refuse("the reference has 0 states, but it must have at least 1");
  if (run.size() != reference.size()) {
    refuse("the number of states = ", run.size(), " in the run, but it must be the reference's, ",
           reference.size());
  }
  require_same_grid(run.grid(), reference.grid(), "the reference");
  const xt::xtensor<double, 1> time = run.time();
  const xt::xtensor<double, 1> expected = reference.time();
  for (std::size_t i = 0; i < time.size(); ++i) {
    if (!same_time(time[i], expected[i])) {
      refuse("state ", i, " has time ", time[i], ", but it must be ", expected[i],
             ", as in the reference");
    }
  }
}

/// How many terms along each axis two grids on one box have in common. The sawtooth of the coarser
/// is not among them, since it lacks its sine.
inline Extents common_terms(const Grid& grid, const Grid& reference) {
  const auto on_reference = [&](std::size_t a) {
    const Axis own = grid.axis(a);
    return own.points > 1 && reference.axis(a).points > 1
               ? Axis{own.length, reference.axis(a).points}
               : own;
  };
  require_same_grid({grid.length, reference.points, on_reference(1), on_reference(2)}, reference,
                    "the reference");
  Extents terms = extents_of(grid);
  for (std::size_t a = 0; a < 3; ++a) {
    const Index other = to_index(reference.axis(a).points);
    if (terms[a] != other) terms[a] = (std::min(terms[a], other) - 1) / 2 * 2 + 1;
  }
  return terms;
}

}  // namespace detail

/// |E - E_reference| / |E_reference|, in the 2-norm over the grid, the recorded times and the
/// components, or the same of B if that is larger. Unlike the density error it is relative to the
/// wave, however faint. It is 0 if neither run has a field. Runs with different steps or grids are
/// compared at the times and in the harmonics that both have, but they must end at the same time.
inline double field_error(const Recorder& run, const Recorder& reference) {
  if (reference.size() == 0 || run.size() == 0) {
    detail::refuse(reference.size() == 0 ? "the reference" : "the run",
                   " has 0 states, but it must have at least 1");
  }
  const detail::Extents terms = detail::common_terms(run.grid(), reference.grid());
  const bool regridded = detail::extents_of(run.grid()) != detail::extents_of(reference.grid());
  const detail::FieldHistory own(run, regridded);
  const detail::FieldHistory other(reference, regridded);
  if (!detail::same_time(own.time().back(), other.time().back())) {
    detail::refuse("the run ends at t = ", own.time().back(), ", but it must end at ",
                   other.time().back(), ", as the reference does");
  }
  const auto states = detail::common_states(own.time(), other.time());
  double error = 0;
  for (std::size_t kind = 0; kind < 2; ++kind) {
    const Eigen::VectorXd exact = other.sample(kind, states[1], terms).values;
    const double miss = detail::difference(own.sample(kind, states[0], terms).values, exact).norm();
    if (miss == 0 || !other.counts(kind)) continue;
    if (exact.norm() == 0) {
      detail::refuse(
          "the reference's field is 0 and the run's is not, but a relative error divides by it");
    }
    error = std::max(error, miss / exact.norm());
  }
  return error;
}

/// At each time, the mean over x of |n - n_reference| / |n_reference|, with n summed over the given
/// species, or over all if none is given. Both runs must have been recorded at the same times.
inline xt::xtensor<double, 1> density_error_history(const Recorder& run, const Recorder& reference,
                                                    std::vector<std::size_t> species = {}) {
  detail::require_comparable(run, reference);
  detail::require_count("the number of species", run.species(), reference.species(),
                        reference.species());
  if (species.empty()) {
    species.resize(run.species());
    std::iota(species.begin(), species.end(), 0);
  }

  const auto total = [&](const Recorder& recorder) {
    Eigen::MatrixXd sum =
        Eigen::MatrixXd::Zero(detail::to_index(run.grid().size()), detail::to_index(run.size()));
    for (const std::size_t s : species) {
      const detail::RowMajorArray<2> density = recorder.density(s);
      sum += Eigen::Map<const Eigen::MatrixXd>(density.data(), sum.rows(), sum.cols());
    }
    return sum;
  };
  const Eigen::MatrixXd exact = total(reference);
  const Eigen::ArrayXXd gap = total(run) - exact;
  if ((exact.array() == 0 && gap != 0).any()) {
    detail::refuse(
        "the reference's density is 0 where the run's is not, but a relative error divides by it");
  }
  const Eigen::ArrayXXd relative = (gap == 0).select(0.0, (gap / exact.array()).abs());
  xt::xtensor<double, 1> error = reference.time();
  for (std::size_t i = 0; i < error.size(); ++i)
    error[i] = relative.col(detail::to_index(i)).mean();
  return error;
}

/// The mean of that over time: the error that Issan et al. report.
inline double density_error(const Recorder& run, const Recorder& reference,
                            const std::vector<std::size_t>& species = {}) {
  const xt::xtensor<double, 1> error = density_error_history(run, reference, species);
  return std::accumulate(error.data(), error.data() + error.size(), 0.0) / double(error.size());
}

namespace detail {

/// projection_error() of the modes `all`, [x, mode].
template <class Basis>
[[gnu::noinline]] double share_outside(const ModelHandle& handle, std::size_t species, double time,
                                       const Grid& grid, const Matrix& all) {
  const Partition partition = handle.data->partition(species);
  Vector rest = KineticSeries(grid).analyse(all.rightCols(partition.kinetic()), 0);
  const auto weigh = metric<Basis>(handle.data->norm, partition);
  const Vector image = (*weigh)(rest);
  const double whole = rest.dot(image);
  const auto& basis = handle.basis(species, handle.data->window_at(time), "projection_error()");
  const Index missing = std::max<Index>(height(basis) - rest.size(), 0);
  rest.conservativeResize(rest.size() + missing);
  rest.tail(missing).setZero();
  for (const Vector& mode : basis) rest.head(mode.size()) -= overlap(mode, image) * mode;
  return whole > 0 ? std::sqrt(rest.dot((*weigh)(rest)) / whole) : 0;
}

}  // namespace detail

/// The share of a solver's kinetic state that lies outside the model's basis at its time, in the
/// model's norm: the error that no reduced run in that basis can beat. It is 0 for a kinetic state
/// of zero.
template <std::size_t N, class Basis, class Stencil, class Integrator, class Projector>
double projection_error(const ReducedModel<N, Basis, Stencil>& model,
                        const Solver<N, Basis, Stencil, Integrator, Projector>& solver,
                        std::size_t species) {
  detail::require_index("species", species, N);
  const auto& run = detail::Access::inside(solver);
  const detail::ModelHandle& handle = detail::Access::inside(model);
  if (run.dynamics.domain().is_spread())
    detail::refuse(
        "projection_error() needs a solver in one process, but this one is spread over ranks");
  handle.data->require_fit(run.dynamics.plasma());
  handle.data->require_time(solver.time());

  const detail::Partition partition = handle.data->partition(species);
  Eigen::MatrixXd all(run.dynamics.points(), partition.modes());
  run.dynamics.parts()[species].lift(run.state.data(), all);
  return detail::share_outside<Basis>(handle, species, solver.time(), solver.grid(), all);
}

}  // namespace kinrom
