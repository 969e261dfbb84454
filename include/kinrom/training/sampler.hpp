// Turns one species' coefficients into what a trainer keeps of them.
#pragma once

#include <cmath>
#include <memory>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/training/lens.hpp>
#include <kinrom/training/options.hpp>
#include <kinrom/training/window_sketch.hpp>

namespace kinrom::detail {

class Sampler {
 public:
  Sampler(const TrainingOptions& options, Index points, std::shared_ptr<const Lens> lens)
      : options_(options), points_(points), lens_(std::move(lens)), series_(points) {}

  /// From [padded x, mode].
  Sample operator()(const Eigen::Map<const Matrix>& c) {
    const Index fluid = to_index(options_.fluid_moments);
    const Index kinetic = c.cols() - fluid;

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

}  // namespace kinrom::detail
