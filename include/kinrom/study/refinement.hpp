// Ever finer truncations of one training, from the one that the user asked for downwards.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <kinrom/limits.hpp>
#include <kinrom/pod/sketch.hpp>
#include <kinrom/training/options.hpp>

namespace kinrom::detail {

class Refinement {
 public:
  Refinement(const TrainingOptions& first, double target_error)
      : first_(first), reserve_(std::max(1e-3 * target_error, Sketch::noise)) {}

  /// For the trainer. It keeps enough in reserve that no level needs a run to be made again.
  TrainingOptions trainer_options() const {
    TrainingOptions rich = first_;
    rich.rank.reset();
    rich.tolerance = std::min(first_.rank ? TrainingOptions{}.tolerance : rich.tolerance, reserve_);
    rich.field_tolerance = std::min(rich.field_tolerance, reserve_);
    return rich;
  }

  /// Each level has half as many modes again as the last, or a tenth of its tolerance.
  PodOptions kinetic() const {
    if (!first_.rank) return {{}, lowered(first_.tolerance)};
    std::size_t rank = *first_.rank;
    for (int i = 0; i < level_; ++i) rank = std::min(rank + rank / 2 + 2, limits::rank);
    return {rank};
  }

  /// Field modes are few, so a tolerance that is too loose for the target is dropped at once.
  double field_tolerance() const {
    return level_ == 0 ? first_.field_tolerance
                       : std::min(lowered(first_.field_tolerance), reserve_);
  }

  /// Goes a level down, given the highest rank in the model of this one. False if there is no more.
  bool tighten(std::size_t highest_rank) {
    const PodOptions before = kinetic();
    const double field_before = field_tolerance();
    ++level_;
    const bool more_modes = kinetic() != before && highest_rank >= before.rank.value_or(0);
    if (more_modes || field_tolerance() < field_before) return true;
    --level_;
    return false;
  }

  void loosen() { level_ = std::max(level_ - 1, 0); }

 private:
  /// A sketch holds directions down to a thousandth of its tolerance; the last decade is inexact.
  double lowered(double tolerance) const {
    const double finest = std::min(std::max(1e-2 * reserve_, Sketch::noise), tolerance);
    return std::max(tolerance * std::pow(0.1, level_), finest);
  }

  TrainingOptions first_;
  double reserve_;
  int level_ = 0;
};

}  // namespace kinrom::detail
