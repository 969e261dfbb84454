// The damping nu eta along the axes that are grids of velocities. It is diagonal in the harmonics
// of each such axis, and not in its modes, so it works on whole lines.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

/// Arrays are the padded rows of one species. It does nothing in a reduced model, whose closure
/// damps. It acts on the departure from any background, but solve() takes such a departure itself.
template <VelocityBasis Basis>
class GridDamping {
 public:
  GridDamping(const SpeciesParameters<Basis>& particles, Index rows, Domain domain)
      : domain_(std::move(domain)) {
    if constexpr (has_grid_axis<Basis>) {
      if (particles.collision_rate == 0 || to_size(rows) < mode_count(particles.basis)) return;
      rate_ = particles.collision_rate;
      modes_.emplace(mode_counts(particles.basis));
      background_ = particles.background;
    }
  }

  explicit operator bool() const { return has_grid_axis<Basis> && rate_ > 0; }

  /// A bound on its rates of decay.
  double radius() const { return rate_ * double(axis_count<Basis>); }

  void add_rate(const double* c, double* out) const {
    on_lines(Operator::damping, c, true, [&](Index n, const double* row) {
      add_multiple(out + n * domain_.pitch(), -rate_, row, domain_.pitch());
    });
  }

  /// v <- (1 + gamma nu eta)^-1 v, along each axis in turn.
  void solve(double gamma, double* v) const {
    scale([&](double eta) { return 1 / (1 + gamma * rate_ * eta); }, v, false);
  }

  void damp(double* c, double time) const {
    scale([&](double eta) { return std::exp(-time * rate_ * eta); }, c, true);
  }

 private:
  /// to = from + sign x the background of row n.
  void copy(Index n, const double* from, double sign, double* to) const {
    std::copy_n(from, domain_.pitch(), to);
    for (Index j = 0; sign != 0 && !background_.empty() && j < domain_.points(); ++j)
      to[j] += sign * background_[to_size(n)];
  }

  template <class Gain>
  void scale(const Gain& gain, double* c, bool departs) const {
    on_lines(gain, c, departs, [&](Index n, const double* row) {
      copy(n, row, departs ? 1 : 0, c + n * domain_.pitch());
    });
  }

  template <class T, class Write>
  void on_lines(const T& t, const double* c, bool departs, const Write& write) const {
    if constexpr (has_grid_axis<Basis>) {
      const auto read = [&](Index n, double* row) {
        copy(n, c + n * domain_.pitch(), departs ? -1 : 0, row);
      };
      for (std::size_t a = 0; a < axis_count<Basis> && modes_; ++a) {
        if (grid_axes<Basis>[a])
          modes_->on_lines(a, t, {domain_.pitch(), modes_->table().size()}, read, write);
      }
    }
  }

  Domain domain_;
  double rate_ = 0;
  std::optional<std::conditional_t<has_grid_axis<Basis>, ModeOperators<Basis>, bool>> modes_;
  std::vector<double> background_;
};

}  // namespace kinrom::detail
