// From the rows of a field to those of one species' Channels.
#pragma once

#include <array>
#include <cstddef>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/channels.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

class LorentzForce {
 public:
  template <VelocityBasis Basis>
  LorentzForce(const Plasma<Basis>& plasma, std::size_t species, Index points)
      : channels_(plasma.channels()),
        points_(points),
        background_(plasma.background),
        rows_(zeros(padded(points_), ProductBasis<Basis> ? channels_.forces() : 0)) {
    const SpeciesParameters<Basis>& particles = plasma.species[species];
    for_each_axis(particles.basis, [&](std::size_t a, const auto& axis) {
      axes_[a] = {axis.scale(), axis.centre(), particles.charge / (particles.mass * axis.scale())};
    });
  }

  const Channels& channels() const { return channels_; }
  const double* row(Index channel) const { return first_ + channel * rows_.rows(); }

  /// The one channel of one velocity axis is the field itself.
  const double* update(const double* field) {
    if (rows_.cols() == 0) return first_ = field;
    const Index pitch = rows_.rows();
    for (std::size_t a = 0; a < channels_.pushed; ++a) {
      double* along = &rows_(0, to_index(a));
      for (Index j = 0; j < pitch; j += lanes)
        store(along + j, axes_[a].push * load(field + to_index(a) * pitch + j));
      for (std::size_t k = 0; k < channels_.turns(); ++k) {
        const std::size_t b = channels_.other_axis(a, k);
        const std::size_t c = 3 - a - b;
        const double push = b == (a + 1) % 3 ? axes_[a].push : -axes_[a].push;
        const double* magnetic = field + (first_magnetic_row + to_index(c)) * pitch;
        double* turn = &rows_(0, channels_.turn(a, k));
        for (Index j = 0; j < points_; ++j) {
          along[j] += push * axes_[b].centre * (magnetic[j] + background_[c]);
          turn[j] = push * axes_[b].scale * (magnetic[j] + background_[c]);
        }
      }
    }
    return first_ = rows_.data();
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
  const double* first_ = nullptr;  ///< of the last update()
};

}  // namespace kinrom::detail
