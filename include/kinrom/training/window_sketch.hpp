// The snapshots of one species in one time window, weighed so that a truncation keeps faint waves.
//
// A state is its mean over x, the background, plus a wave. The field sees only the wave, and an
// error made in it grows as the wave does. So a wave counts by its shape, whatever its size.
#pragma once

#include <algorithm>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/pod/sketch.hpp>

namespace kinrom::detail {

/// One species at one time. The sizes take in the fluid modes too.
struct Sample {
  Vector series;          ///< the kinetic state, as a KineticSeries, seen through the PodWeighting
  double background = 0;  ///< the size of the mean over x
  double wave = 0;        ///< the largest size that the rest has had in this run

  /// The factor that brings the wave up to the size of the background. Norm::coefficients asks for
  /// a two-hundredth of that, and so leaves the paper's snapshots as they are. The factor is
  /// bounded, so that round-off stays below any useful tolerance.
  double gain(Norm norm) const {
    if (background == 0) return 1;
    const double whole = background / std::max(wave, 1e-8 * background);
    return norm == Norm::distribution ? whole : std::max(5e-3 * whole, 1.0);
  }
};

/// Harmonic 0 is the first two terms of a series.
inline Vector take_background(Vector& series, Index kinetic) {
  Vector background = series.head(2 * kinetic);
  series.head(2 * kinetic).setZero();
  return background;
}

struct WindowSketch {
  Sketch states;
  Sketch backgrounds;  ///< of the states whose background would have drowned their wave

  explicit WindowSketch(const PodOptions& options, const Ranks* ranks = nullptr)
      : states{.options = options, .may_square = true}, backgrounds{options} {
    set_ranks(ranks);
  }

  void set_ranks(const Ranks* ranks) { states.ranks = backgrounds.ranks = ranks; }

  /// How many entries a term of the mean has here. Only the first rank has them.
  Index own_mean(Index kinetic) const {
    return states.ranks != nullptr && states.ranks->rank() > 0 ? 0 : kinetic;
  }

  /// `kinetic` is the number of kinetic modes.
  void add(Sample sample, Norm norm, Index kinetic) {
    kinetic = std::min(own_mean(kinetic), sample.series.size());
    const double mean = combined(states.ranks, Ranks::sum, sample.series.head(kinetic).norm());
    const double unit =
        norm == Norm::distribution && sample.background > 0 ? 1 / sample.background : 1;
    const double gain = sample.gain(norm);
    if (gain > 1 && mean > 10 * sample.wave)
      backgrounds.add(unit * take_background(sample.series, kinetic));
    sample.series *= gain * unit;
    states.add(std::move(sample.series));
  }

  void merge(WindowSketch other) {
    states.merge(std::move(other.states));
    backgrounds.merge(std::move(other.backgrounds));
  }

  /// Where a wave was faint, each mode is either background or wave. Otherwise the error of a
  /// truncated background would leak into the wave, and swamp it.
  PodBasis basis(const PodOptions& truncation, Index kinetic) const {
    if (backgrounds.columns.empty()) return states.basis(truncation);
    Sketch parted = states;
    Columns means;
    for (Vector& column : parted.columns)
      means.push_back(take_background(column, own_mean(kinetic)));
    for (Vector& mean : parted_means(std::move(means))) parted.columns.push_back(std::move(mean));
    level(parted.columns);
    return parted.basis(truncation);
  }

  /// A few columns that stand for the backgrounds and for these means of the states.
  Columns parted_means(Columns means) const {
    Sketch all = backgrounds;
    for (Vector& mean : means) all.add(std::move(mean));
    all.compress();
    return std::move(all.columns);
  }
};

}  // namespace kinrom::detail
