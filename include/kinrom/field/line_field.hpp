// The field of one velocity axis: Gauss's law with the stencil's own derivative, E = pinv(D) rho.
// The pseudo-inverse ignores the mean of rho, which the background cancels, and on an even grid the
// sawtooth, which D cannot make.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/stencil/circulant.hpp>
#include <kinrom/stencil/concept.hpp>
#include <kinrom/stencil/symbol.hpp>

namespace kinrom::detail {

template <SpatialStencil Stencil>
class LineField {
 public:
  template <class Plasma>
  explicit LineField(const Plasma& plasma) : LineField(plasma.grid) {}

  explicit LineField(const Grid& grid) : points_(to_index(grid.points)), spacing_(grid.spacing()) {
    if constexpr (!three_point) inverse_.emplace(-pseudo_inverse(symbol<Stencil>(grid)), points_);
  }

  static Index rows() { return 1; }
  static bool evolves() { return false; }
  static double light_frequency() { return 0; }

  /// Both rows are padded. `charge` is used up.
  void solve(double* charge, double* field) {
    if constexpr (three_point) {
      sum_up(charge, field);
    } else {
      inverse_->apply(charge, field);
    }
  }

 private:
  static constexpr bool three_point = requires { requires Stencil::weights.size() == 1; };

  /// E_{j+1} = E_{j-1} + rho_j dx / weight is two running sums, over even and odd points.
  void sum_up(double* rho, double* field) const {
    shift(rho, rho[0], rho[0]);  // a uniform plasma then has no field at all, not even round-off
    remove_null_space(rho, 0);
    const double step = spacing_ / Stencil::weights[0];
    Pack before{};  // in each lane, the sum of its parity over the packs so far
    Pack last{};
    for (Index j = 0; j < points_; j += lanes) {
      Pack own = step * load(rho + j);
      if constexpr (lanes >= 4) own += slide<lanes - 2>(Pack{}, own);
      if constexpr (lanes >= 8) own += slide<lanes / 2>(Pack{}, own);
      const Pack sums = before + own;
      store(field + j, slide<lanes - 1>(last, sums));
      last = sums;
      before += last_pair(own, std::make_integer_sequence<Index, lanes>());
    }
    std::fill(field + points_, field + whole_packs(points_), 0.0);
    // On an odd grid the two sums are one: the odd one must start from E_{-1}, the last even point.
    remove_null_space(field, points_ % 2 == 1 ? field[points_ - 1] : 0);
  }

  template <Index... Lanes>
  static Pack last_pair(Pack pack, std::integer_sequence<Index, Lanes...> /*each*/) {
    return pick<(lanes - 2 + Lanes % 2)...>(pack, pack);
  }

  /// Adds `odd_offset` to the odd points, then takes out the mean and any sawtooth.
  void remove_null_space(double* row, double odd_offset) const {
    Pack sums{};
    for (Index j = 0; j < points_; j += lanes) sums += load(row + j);
    std::array<double, 2> total{};
    for (Index lane = 0; lane < lanes; ++lane) total[lane % 2] += sums[lane];
    const auto pairs = double(points_ >> 1);
    if (points_ % 2 == 0) return shift(row, total[0] / pairs, total[1] / pairs);
    const double mean = (total[0] + total[1] + pairs * odd_offset) / double(points_);
    shift(row, mean, mean - odd_offset);
  }

  /// Subtracts one number from the even points and another from the odd.
  void shift(double* row, double even, double odd) const {
    Pack amount{};
    for (Index lane = 0; lane < lanes; ++lane) amount[lane] = lane % 2 == 0 ? even : odd;
    Index j = 0;
    for (; j + lanes <= points_; j += lanes) store(row + j, load(row + j) - amount);
    for (; j < points_; ++j) row[j] -= j % 2 == 0 ? even : odd;
  }

  Index points_;
  double spacing_;
  CirculantUnless<three_point> inverse_;
};

}  // namespace kinrom::detail
