// How much of a wave the artificial damping has removed. resolution() cannot tell, since the
// damping empties the very modes that it looks at.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/coefficients.hpp>
#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/loops.hpp>

namespace kinrom {
namespace detail {

/// The integrals of phi_m phi_n, along each axis whose functions are not orthogonal.
using Overlaps = std::array<AxisMatrix, 3>;

template <VelocityBasis Basis>
Overlaps overlaps_of(const Basis& basis) {
  Overlaps all;
  for_each_axis(basis, [&]<class Axis>(std::size_t a, const Axis& axis) {
    if constexpr (OverlappingBasis<Axis>) {
      require_count("basis.modes, for a DampingLoss,", axis.modes, 0, limits::overlapping_modes);
      const Index modes = to_index(axis.modes);
      Matrix gram(modes, modes);
      for (Index n = 0; n < modes; ++n) gram.col(n) = Axis::overlaps(n, modes);
      all[a] = AxisMatrix(gram);
    }
  });
  return all;
}

/// The wave g is f less its mean over x. These are the integrals of g^2 and of g (eta g), but for
/// a common factor.
template <VelocityBasis Basis>
[[gnu::noinline]] std::pair<double, double> wave_integrals(const Basis& basis,
                                                           const RowMajorArray<2>& given,
                                                           const Overlaps& overlaps) {
  const Index points = to_index(given.shape(1));
  Matrix wave = Eigen::Map<const Matrix>(given.data(), points, to_index(given.shape(0)));
  for (Index n = 0; n < wave.cols(); ++n) {
    wave.col(n).array() -= double(wave(0, n));  // so that a uniform f has no wave at all
    wave.col(n).array() -= wave.col(n).mean();
  }
  const ModeCounts counts = mode_counts(basis);
  Matrix work = wave;
  ModeOperators<Basis>(counts).damp(to_modes(basis, wave.data(), points), work);
  Matrix damped = work;
  to_coefficients(basis, work, damped.data());

  Matrix weighted = wave;
  for (std::size_t a = 0; a < 3; ++a) {
    if (overlaps[a].empty()) continue;
    Lines lines = Lines::of({to_index(counts[0]), to_index(counts[1]), to_index(counts[2])}, a);
    lines.inner *= points;
    overlaps[a].apply(lines, weighted.data(), work.data());
    weighted.swap(work);
  }
  return {weighted.cwiseProduct(wave).sum(), weighted.cwiseProduct(damped).sum()};
}

}  // namespace detail

/// An observer. With g = f less its mean over x, collision_rate takes from the integral of g^2 at
/// the rate 2 nu g (eta g). It adds that up over the states that it sees, by the trapezoidal rule.
class DampingLoss {
 public:
  template <class Solver>
  void operator()(const Solver& solver) {
    if (accounts_.empty()) {
      for (std::size_t s = 0; s < Solver::species_count; ++s)
        accounts_.push_back(
            {detail::mode_counts(solver.basis(s)), detail::overlaps_of(solver.basis(s))});
      time_ = solver.time();
    }
    bool same_run = accounts_.size() == Solver::species_count && solver.time() >= time_;
    for (std::size_t s = 0; same_run && s < accounts_.size(); ++s)
      same_run = accounts_[s].modes == detail::mode_counts(solver.basis(s));
    if (!same_run) {
      detail::refuse("this DampingLoss has followed another run to t = ", time_,
                     ", but each run needs one of its own");
    }
    for (std::size_t s = 0; s < accounts_.size(); ++s) {
      Account& own = accounts_[s];
      const double nu = detail::Access::inside(solver).dynamics.plasma().species[s].collision_rate;
      if (nu == 0) continue;
      const auto [present, damped] =
          detail::wave_integrals(solver.basis(s), solver.coefficients(s), own.overlaps);
      own.removed += (solver.time() - time_) * (own.rate + 2 * nu * damped) / 2;
      own.rate = 2 * nu * damped;
      own.present = present;
    }
    time_ = solver.time();
  }

  std::size_t species() const { return accounts_.size(); }

  /// What has been removed, over that and what is left: from 0 to 1.
  double share(std::size_t species) const {
    if (accounts_.empty())
      detail::refuse("the DampingLoss has seen no state: pass it to advance_to");
    detail::require_index("species", species, accounts_.size());
    const Account& own = accounts_[species];
    return own.removed > 0 ? own.removed / (own.removed + std::max(own.present, 0.0)) : 0;
  }

 private:
  struct Account {
    detail::ModeCounts modes;
    detail::Overlaps overlaps;
    double removed = 0;
    double rate = 0;
    double present = 0;
  };

  std::vector<Account> accounts_;
  double time_ = 0;
};

}  // namespace kinrom
