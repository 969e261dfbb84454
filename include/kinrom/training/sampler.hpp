// Turns one species' coefficients into what a trainer keeps of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/training/lens.hpp>
#include <kinrom/training/options.hpp>
#include <kinrom/training/window_sketch.hpp>

namespace kinrom::detail {

class Sampler {
 public:
  Sampler(const TrainingOptions& options, const Grid& grid, std::shared_ptr<const Lens> lens)
      : options_(options), points_(to_index(grid.size())), lens_(std::move(lens)), series_(grid) {}

  /// From [padded x, mode].
  Sample operator()(const Eigen::Map<const Matrix>& c) {
    const Index kinetic = lens_->metric.kinetic;
    const Index fluid = c.cols() - kinetic;

    // A tolerance says how much of the high harmonics may go. A rank does not, so then only that
    // goes which is below what a time step resolves.
    const double scale = largest_magnitude(c.data(), c.size());
    Sample sample{options_.rank ? series_.analyse(c.rightCols(kinetic), 1e-8,
                                                  ImplicitMidpoint{}.tolerance * scale)
                                : series_.analyse(c.rightCols(kinetic), 1e-3 * options_.tolerance)};
    sample.series = lens_->focus(std::move(sample.series));
    for (Index first = 0; first < sample.series.size(); first += kinetic) {
      double& size = first == 0 ? sample.background : sample.wave;
      size = std::hypot(size, sample.series.segment(first, kinetic).norm());
    }
    for (Index n = 0; n < fluid; ++n) {
      const auto row = c.col(n).head(points_).array();
      const double mean = row.mean();
      sample.background = std::hypot(sample.background, mean * std::sqrt(points_));
      sample.wave = std::hypot(sample.wave, (row - mean).matrix().norm());
    }
    return sample;
  }

 private:
  TrainingOptions options_;
  Index points_;
  std::shared_ptr<const Lens> lens_;
  KineticSeries series_;
};

/// The components of a field, [padded x, component], by what they do to the particles. A model with
/// a magnetic field always has a uniform field mode, so means are left out there.
template <VelocityBasis Basis>
Columns field_samples(const Matrix& field, const Plasma<Basis>& plasma) {
  double speed = 0;
  for (const Particles<Basis>& particles : plasma.species) {
    for_each_axis(particles.basis, [&]<class Axis>(std::size_t /*a*/, const Axis& axis) {
      speed = std::max(speed, std::hypot(axis.scale() * Axis::coupling(1), axis.centre()));
    });
  }
  Columns samples;
  for (Index row = 0; row < field.cols(); ++row) {
    Vector& sample = samples.emplace_back(field.col(row).head(to_index(plasma.grid.size())));
    if (plasma.channels().magnetic) sample.array() -= sample.mean();
    if (row >= first_magnetic_row) sample *= speed;
  }
  return samples;
}

}  // namespace kinrom::detail
