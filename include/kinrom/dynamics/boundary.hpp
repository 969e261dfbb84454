// Whether a grid of velocities holds a distribution. What reaches one end of its interval comes
// back in at the other, with the invariants mended, so nothing else would show it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

class SincModes;  // comes with Sinc

/// The mean of f over the grid and over the other velocities, along each axis that is a grid. In
/// that mean the ripples of a coarse grid cancel, and what truly reaches the ends does not.
template <VelocityBasis Basis, class Transform = SincModes>
class BoundaryWatch {
 public:
  /// At these shares the field was 1% off, on Landau damping and beams. The start is held to less,
  /// since it has no ripples yet, and a faint wave lives on the few particles of the tail.
  static constexpr double most_share = 2e-3;
  static constexpr double most_first_share = 3e-4;
  /// A Maxwellian that is above a tenth of its peak on fewer nodes gets its moments 0.1% wrong.
  static constexpr Index least_nodes = 3;

  BoundaryWatch(const Basis& basis, Domain domain)
      : basis_(basis), domain_(std::move(domain)), table_(mode_table(mode_counts(basis))) {
    for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
      if (grid_axes<Basis>[a]) transforms_[a] = Transform::of(table_->counts[a]);
    }
    line_.resize(lanes, std::ranges::max(table_->counts) + 1);
    work_.resize(line_.size());
  }

  /// The largest over the axes. sum(n) is a pack whose lanes add up to mode n's sum over the
  /// Domain's own points.
  template <class Sum>
  double share(const Sum& sum) {
    double most = 0;
    for_each_profile(sum, [&](std::size_t /*a*/, const auto& /*axis*/, double share) {
      most = std::max(most, share);
    });
    return most;
  }

  /// What is wrong, if anything, to follow the name of the species.
  template <class Sum>
  std::string complaint(const Sum& sum, double time) {
    std::string found;
    for_each_profile(sum, [&](std::size_t a, const auto& axis, double share) {
      const Index across = time > 0 ? least_nodes : peak_width(to_index(axis.modes));
      const bool wraps = share > (time > 0 ? most_share : most_first_share);
      const std::string own = wraps || across < least_nodes ? name_on_axis<Basis>("v", a) : "";
      if (wraps) {
        const double more = axis.scale() / 4;
        found = text(" has ", std::round(1e4 * share) / 100,
                     "% of its particles at the ends of its interval in ", own, ", [", axis.v_min,
                     ", ", axis.v_max, "], at t = ", time,
                     ". They wrap round, which can spoil the run: try [", axis.v_min - more, ", ",
                     axis.v_max + more, "] with ", (3 * axis.modes + 3) / 4 * 2, " modes");
      } else if (across < least_nodes) {
        found = text(
            " has a peak in ", own, " that covers only ", across, " of its ", axis.modes,
            " velocities, so its moments are off: use more modes, or a narrower interval than [",
            axis.v_min, ", ", axis.v_max, "]");
      }
    });
    return found;
  }

 private:
  double value(Index j) const { return detail::sum(load(&line_(0, j))); }

  Index peak_width(Index count) const {
    double peak = 0;
    Index across = 0;
    for (Index j = 0; j < count; ++j) peak = std::max(peak, value(j));
    for (Index j = 0; j < count; ++j) across += value(j) >= 0.1 * peak ? 1 : 0;
    return across;
  }

  /// In the outer 32nd of the interval at either end, or the outer cell if that is wider. The
  /// first node lies on both ends.
  double share_at_ends(Index count, double mean) const {
    const double reach = std::max(double(count) / 32, 1.0) + 0.5;
    double ends = value(0);
    for (Index j = 1; double(j) < reach; ++j)
      ends += std::min(reach - double(j), 1.0) * (value(j) + value(count - j));
    return mean > 0 ? std::min(std::abs(ends) / (double(count) * mean), 1.0) : 0;
  }

  /// Calls use(index, axis, share) with the profile along each in line_.
  template <class Sum, class Use>
  void for_each_profile(const Sum& sum, const Use& use) {
    for_each_axis(basis_, [&]<class Axis>(std::size_t a, const Axis& axis) {
      if constexpr (GridBasis<Axis>) {
        const Index count = to_index(axis.modes);
        for (Index i = 0, n = 0; i < count; ++i, n = (*table_)[n].above[a])
          store(&line_(0, i), sum(n));
        domain_.total(line_.data(), count * lanes);
        const double mean = value(0);
        transforms_[a]->to_values(line_.data(), line_.data(), lanes, work_.data());
        use(a, axis, share_at_ends(count, mean));
      }
    });
  }

  Basis basis_;
  Domain domain_;
  std::shared_ptr<const ModeTable> table_;
  std::array<std::shared_ptr<const Transform>, 3> transforms_;
  Matrix line_;  ///< [lane, node]
  Vector work_;
};

}  // namespace kinrom::detail
