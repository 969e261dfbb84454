// A trained model: the bases of the kinetic states, and the equations projected on them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <kinrom/basis/hermite.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/stencil/central.hpp>
#include <kinrom/stencil/concept.hpp>

namespace kinrom {
namespace detail {

/// Two trainings agree in these to the last bit only if they are the same training.
inline bool same_bases(const ModelData& a, const ModelData& b) {
  const auto same = [](const Matrix& x, const Matrix& y) {
    return x.rows() == y.rows() && x.cols() == y.cols() && x == y;
  };
  const auto same_window = [&](const Window& x, const Window& y) {
    return same(x.singular_values, y.singular_values) && same(x.galerkin.inlets, y.galerkin.inlets);
  };
  return a.fluid_moments == b.fluid_moments && a.layout.counts == b.layout.counts &&
         std::ranges::equal(a.species, b.species, [&](const auto& x, const auto& y) {
           return std::ranges::equal(x.windows, y.windows, same_window);
         });
}

}  // namespace detail

/// Immutable, cheap to copy, safe to share between threads. It comes from a Trainer or a file.
template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>>
class ReducedModel {
 public:
  ReducedModel(detail::Access /*key*/, detail::ModelHandle handle) : inside_(std::move(handle)) {}

  // No moves: one would leave a model with nothing in it, to save two reference counts.
  ReducedModel(const ReducedModel&) = default;
  ReducedModel& operator=(const ReducedModel&) = default;

  /// That of the first training run. The model serves any length.
  Grid grid() const { return data().grid; }
  Norm norm() const { return data().norm; }
  std::size_t fluid_moments() const { return data().fluid_moments; }
  std::size_t field_rank() const { return detail::to_size(data().field_modes.cols()); }
  std::size_t windows() const { return data().windows(); }
  std::optional<double> window_length() const { return data().window; }

  /// The time span and the parameters of the training runs.
  const std::vector<ParameterRange>& ranges() const { return data().ranges; }

  std::size_t rank(std::size_t species, std::size_t window = 0) const {
    return detail::to_size(at(species, window).rank());
  }

  /// Those of the modes that were kept, descending.
  Eigen::VectorXd singular_values(std::size_t species, std::size_t window = 0) const {
    return at(species, window).singular_values;
  }

  /// [i, kinetic mode, x], orthonormal in the model's norm. A Product's modes go by degree here.
  detail::RowMajorArray<3> modes(std::size_t species, std::size_t window = 0) const {
    const std::size_t count = rank(species, window);
    const detail::Columns& basis = inside_.basis(species, window, "modes()");
    const std::size_t kinetic = detail::to_size(data().partition(species).kinetic());
    const auto points = detail::to_index(grid().size());
    auto all = detail::RowMajorArray<3>::from_shape({count, kinetic, grid().size()});
    detail::KineticSeries series(grid());
    for (std::size_t i = 0; i < count; ++i) {
      series.synthesise(
          basis[i], Eigen::Map<Eigen::MatrixXd>(&all(i, 0, 0), points, detail::to_index(kinetic)));
    }
    return all;
  }

  /// Without its modes a model is small. It still gives the field, the moments and the invariants,
  /// but not f(x, v), and it can only start from a state whose kinetic part is zero. One of large
  /// runs, or of runs over ranks, can also start from the harmonics that those began with.
  bool has_modes() const { return inside_.modes != nullptr; }
  ReducedModel without_modes() const {
    return {detail::Access{}, {inside_.data, nullptr, inside_.beyond}};
  }

  ReducedModel with_modes_of(const ReducedModel& whole) const {
    if (!whole.has_modes()) detail::refuse("the model to take the modes from has none");
    if (!detail::same_bases(data(), whole.data())) {
      detail::refuse("the model to take the modes from comes from another training");
    }
    return {detail::Access{}, {inside_.data, whole.inside_.modes, inside_.beyond}};
  }

 private:
  friend detail::Access;

  const detail::ModelData& data() const { return *inside_.data; }

  const detail::Window& at(std::size_t species, std::size_t window) const {
    detail::require_index("species", species, N);
    detail::require_index("window", window, windows());
    return data().species[species].windows[window];
  }

  detail::ModelHandle inside_;
};

}  // namespace kinrom
