// From the rows of a field to those of one species' Channels.
#pragma once

#include <array>
#include <cstddef>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/channels.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

class LorentzForce {
 public:
  template <ProductBasis Basis>
  LorentzForce(const Plasma<Basis>& plasma, std::size_t species)
      : channels_(plasma.channels()),
        points_(to_index(plasma.grid.size())),
        background_(plasma.background),
        rows_(Matrix::Zero(padded(points_), channels_.forces())) {
    const SpeciesParameters<Basis>& particles = plasma.species[species];
    for_each_axis(particles.basis, [&](std::size_t a, const auto& axis) {
      axes_[a] = {axis.scale(), axis.centre(), particles.charge / (particles.mass * axis.scale())};
    });
  }

  const Channels& channels() const { return channels_; }
  const double* row(Index channel) const { return &rows_(0, channel); }

  const double* update(const double* field) {
    const Eigen::Map<const Matrix> given(field, rows_.rows(), field_rows);
    for (std::size_t a = 0; a < channels_.pushed; ++a) {
      auto along = rows_.col(to_index(a));
      along = axes_[a].push * given.col(to_index(a));
      for (std::size_t k = 0; k < channels_.turns(); ++k) {
        const std::size_t b = channels_.other_axis(a, k);
        const std::size_t c = 3 - a - b;
        const double push = b == (a + 1) % 3 ? axes_[a].push : -axes_[a].push;
        auto turn = rows_.col(channels_.turn(a, k));
        turn.head(points_) =
            given.col(first_magnetic_row + to_index(c)).head(points_).array() + background_[c];
        along += push * axes_[b].centre * turn;
        turn *= push * axes_[b].scale;
      }
    }
    return rows_.data();
  }

 private:
  struct AxisNumbers {
    double scale, centre, push;
  };

  Channels channels_;
  Index points_;
  std::array<double, 3> background_;
  std::array<AxisNumbers, 3> axes_{};
  Matrix rows_;
};

}  // namespace kinrom::detail
