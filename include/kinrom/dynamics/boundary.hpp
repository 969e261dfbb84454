// Whether a grid of velocities holds a distribution. What reaches one end of its interval comes
// back in at the other, with the invariants mended, so nothing else would show it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

/// The mean of f over the grid and over the other velocities, along each axis that is a grid. In
/// that mean the ripples of a coarse grid cancel, and what truly reaches the ends does not.
template <VelocityBasis Basis>
class BoundaryWatch {
 public:
  /// Measured on Landau damping and two-stream runs, the field is then some 1% off.
  static constexpr double most_share = 5e-3;
  /// A Maxwellian that is above a tenth of its peak on fewer nodes gets its moments 0.1% wrong.
  static constexpr Index least_nodes = 3;

  explicit BoundaryWatch(const Basis& basis) : basis_(basis) {
    if constexpr (has_grid_axis<Basis>) {
      modes_.emplace(mode_counts(basis));
      profile_.resize(1, std::ranges::max(modes_->table().counts));
    }
  }

  /// The largest over the axes. mean(n) is that of mode n over the grid.
  template <class Mean>
  double share(const Mean& mean) {
    double most = 0;
    for_each_profile(mean, [&](std::size_t /*a*/, const auto& /*axis*/, const auto& f) {
      most = std::max(most, share_at_ends(f));
    });
    return most;
  }

  /// What is wrong, if anything, to follow the name of the species.
  template <class Mean>
  std::string complaint(const Mean& mean, double time) {
    std::string found;
    for_each_profile(mean, [&](std::size_t a, const auto& axis, const auto& f) {
      const double share = share_at_ends(f);
      const Index across = time > 0 ? least_nodes : (f.array() >= 0.1 * f.maxCoeff()).count();
      const std::string own =
          share > most_share || across < least_nodes ? name_on_axis<Basis>("v", a) : "";
      if (share > most_share) {
        const double more = axis.scale() / 4;
        found = text(" has ", two_digits(100 * share),
                     "% of its particles at the ends of its interval in ", own, ", [", axis.v_min,
                     ", ", axis.v_max, "], at t = ", time,
                     ". They wrap round, which spoils the run: try [", axis.v_min - more, ", ",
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
  static double two_digits(double x) { return std::round(10 * x) / 10; }

  /// In the outer 32nd of the interval at either end, or the outer cell if that is wider.
  template <class Profile>
  static double share_at_ends(const Profile& f) {
    const double reach = std::max(double(f.size()) / 32, 1.0);
    double ends = 0;
    double all = 0;
    for (Index j = 0; j < f.size(); ++j) {
      ends +=
          std::clamp(reach + 0.5 - double(std::min(j, f.size() - j)), 0.0, 1.0) * std::abs(f(j));
      all += std::abs(f(j));
    }
    return all > 0 ? ends / all : 0;
  }

  template <class Mean, class Use>
  void for_each_profile(const Mean& mean, const Use& use) {
    for_each_axis(basis_, [&]<class Axis>(std::size_t a, const Axis& axis) {
      if constexpr (GridBasis<Axis>) {
        auto f = profile_.leftCols(to_index(axis.modes));
        for (Index n = 0; n < f.cols(); ++n) f(0, n) = mean(modes_->table().along(a, 0, n));
        modes_->apply_to_line(a, Operator::to_values, f, f);
        use(a, axis, f.row(0));
      }
    });
  }

  Basis basis_;
  std::optional<ModeOperators<Basis>> modes_;
  Matrix profile_;
};

}  // namespace kinrom::detail
