// How the parameters of one problem enter a model's reduced equation.
#pragma once

#include <cmath>
#include <cstddef>

#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/reduced_rate.hpp>

namespace kinrom::detail {

/// A box that is shorter than the model's has derivatives so much steeper.
template <VelocityBasis Basis>
AffineParameters affine_parameters(const SpeciesParameters<Basis>& particles, const Grid& trained,
                                   const Grid& grid) {
  AffineParameters all{{}, {}, particles.collision_rate, particles.push()};
  for_each_axis(particles.basis, [&](std::size_t a, const auto& axis) {
    const double squeeze =
        grid.axis(a).points > 1 ? trained.axis(a).length / grid.axis(a).length : 0;
    all.scale[a] = squeeze * axis.scale();
    all.centre[a] = squeeze * axis.centre();
  });
  return all;
}

/// Damping towards a background is a constant source in each window, V^T nu eta C. It is
/// [coordinate, window] with `height` rows, or empty if there is nothing to restore.
template <VelocityBasis Basis>
Matrix background_source(const ModelHandle& model, std::size_t species,
                         const SpeciesParameters<Basis>& particles, Index height) {
  if (particles.background.empty()) return {};
  const ModelData& data = *model.data;
  const Partition partition = data.partition(species);
  const ModeOperators<Basis> modes(partition.counts);
  const double rate = std::sqrt(double(data.grid.size())) * particles.collision_rate;
  Matrix kept = Eigen::Map<const Matrix>(particles.background.data(), 1, partition.modes());

  Matrix damped = kept;
  modes.damp(kept, damped);
  Vector series = Vector::Zero(2 * partition.kinetic());
  series.head(partition.kinetic()) = rate * damped.rightCols(partition.kinetic()).transpose();
  if (series.isZero(0)) return {};

  series = (*metric<Basis>(data.norm, partition))(series);
  Matrix source = Matrix::Zero(height, std::ssize(data.species[species].windows));
  for (Index w = 0; w < source.cols(); ++w) {
    const Columns& u = model.basis(species, to_size(w), "keep_background");
    const Index rank = data.species[species].windows[to_size(w)].rank();
    for (Index i = 0; i < rank; ++i) source(i, w) = overlap(u[to_size(i)], series);
  }
  return source;
}

}  // namespace kinrom::detail
