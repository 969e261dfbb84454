// Turns one species' coefficients into what a trainer keeps of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/training/options.hpp>
#include <kinrom/training/pod_weighting.hpp>
#include <kinrom/training/series_share.hpp>
#include <kinrom/training/window_sketch.hpp>

namespace kinrom::detail {

/// From [padded x, mode].
inline Sample sample_of(const Eigen::Map<const Matrix>& c, SeriesShare& series,
                        const PodWeighting& weighting, const TrainingOptions& options) {
  const Index kinetic = weighting.metric.kinetic;
  const Index fluid = c.cols() - kinetic;
  const Domain& domain = series.domain();

  // A tolerance says how much of the high harmonics may go. A rank does not, so then only that
  // goes which is below what a time step resolves.
  const double scale = options.rank ? domain.largest(c.data(), c.size()) : 0;
  Sample sample{options.rank ? series.analyse(c.rightCols(kinetic), 1e-8,
                                              ImplicitMidpoint{}.tolerance * scale)
                             : series.analyse(c.rightCols(kinetic), 1e-3 * options.tolerance)};
  sample.series = weighting.focus(std::move(sample.series));
  for (Index first = 0; first < sample.series.size(); first += kinetic) {
    double& size = first == 0 && domain.rank() == 0 ? sample.background : sample.wave;
    size = std::hypot(size, sample.series.segment(first, kinetic).norm());
  }
  for (double* size : {&sample.background, &sample.wave}) {
    const double most = domain.most(*size);
    if (most > 0) *size = most * std::sqrt(domain.total(std::pow(*size / most, 2)));
  }
  for (Index n = 0; n < fluid; ++n) {
    const Eigen::ArrayXd row = domain.whole(c.col(n).data());
    const double mean = row.mean();
    sample.background = std::hypot(sample.background, mean * std::sqrt(row.size()));
    sample.wave = std::hypot(sample.wave, (row - mean).matrix().norm());
  }
  return sample;
}

/// The rows that multiply the kinetic state, each as the electric field that would push as hard.
/// Those that bring a uniform field mode with them leave their mean out, so that it hides no faint
/// ripple.
template <class Dynamics>
Columns field_samples(const Dynamics& dynamics, const Vector& y) {
  const auto& plasma = dynamics.plasma();
  Columns samples;
  const auto add = [&](const Matrix& rows, Index row, double factor, bool with_mean) {
    Vector& sample = samples.emplace_back(factor * dynamics.domain().whole(rows.col(row).data()));
    if (!with_mean) sample.array() -= sample.mean();
  };
  double speed = 0;
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    const auto& part = dynamics.parts()[s];
    speed = std::max(speed, part.speed());
    const double charge = plasma.species[s].charge;
    const Matrix scattering = part.collisions().channels_of(part.row(y.data(), 0));
    for (Index row = 0; row < scattering.cols(); ++row)
      add(scattering, row, charge == 0 ? 1 : part.speed() * plasma.species[s].mass / charge, false);
  }
  const Matrix field = dynamics.field(y);
  for (Index row = 0; row < field.cols(); ++row)
    add(field, row, row < first_magnetic_row ? 1 : speed, !plasma.channels().magnetic);
  const Matrix applied = dynamics.applied_field(y);
  for (Index row = 0; row < applied.cols(); ++row) add(applied, row, 1, true);
  return samples;
}

/// A field that does not follow from the particles, a seed of B or a driver, is a wave too, though
/// they may have none yet. This is its size as a share of the field that would hold their energy:
/// the share of them that it moves in a plasma period.
template <class Dynamics>
double field_strength(const Dynamics& dynamics, const Vector& y, const Columns& samples) {
  if (!dynamics.plasma().light_speed && !dynamics.driven()) return 0;
  double whole = 0;
  for (const auto& part : dynamics.parts())
    whole = std::hypot(whole, part.equivalent_field(y.data()));
  double size = 0;
  for (const Vector& sample : samples) size = std::hypot(size, sample.norm());
  return whole > 0 ? size / (whole * std::sqrt(double(dynamics.domain().all_points()))) : 0;
}

}  // namespace kinrom::detail
