// The force gradient: what a kick must add to the field, in proportion to h^2, for a rule with only
// forward stages to be of fourth order. For each species it is
//
//   W = (q / m) (E . grad) E - P(omega_p^2(x) E),   omega_p^2(x) = sum of q^2 n(x) / m.
//
// The first term is the field where the kick will have moved the particles, and the second is the
// change of their own field by that move. P takes the curl-free part, less the mean. E has the
// drivers in it. The idea is Chin's (1997), and for the Vlasov-Poisson system that of Casas,
// Crouseilles, Faou and Mehrenberger (2017).
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/domain.hpp>
#include <kinrom/stencil/gradient.hpp>

namespace kinrom::detail {

template <SpatialStencil Stencil>
class FieldGradient {
 public:
  /// For a field of so many padded rows.
  FieldGradient(const Grid& grid, const Domain& domain, Index rows, bool driven)
      : domain_(domain),
        advection_(zeros(domain.pitch(), rows)),
        screening_(advection_),
        felt_(advection_),
        work_(zeros(domain.pitch(), 2)) {
    if (driven || dimensions(grid) > 1) gradient_.emplace(grid, domain);
  }

  /// From the rows of the field, of the charge and of omega_p^2. `gauss` is the FieldSolver.
  template <class Gauss>
  void update(const double* field, const double* charge, const double* response, Gauss& gauss) {
    field_ = field;
    if (!gradient_) return update_on_line(charge, response);
    const Index pitch = domain_.pitch();
    double* row = &work_(0, 0);
    double* divergence = &work_(0, 1);
    advection_.setZero();
    work_.setZero();
    for (std::size_t b = 0; b < 3; ++b) {
      if (!gradient_->has(b)) continue;
      const double* along = field + to_index(b) * pitch;
      for (Index j = 0; j < pitch; j += lanes)
        store(row + j, -load(response + j) * load(along + j));
      gradient_->subtract(b, row, divergence);
      for (Index a = 0; a < advection_.cols(); ++a) {
        work_.col(0).setZero();
        gradient_->subtract(b, field + a * pitch, row);
        for (Index j = 0; j < pitch; j += lanes)
          store(&advection_(j, a), load(&advection_(j, a)) - load(along + j) * load(row + j));
      }
    }
    gauss.solve(divergence, screening_.data());
  }

  /// E + factor W for a species with this q / m, until the next call.
  const double* felt(double charge_per_mass, double factor) {
    for (Index j = 0; j < felt_.size(); j += lanes) {
      const Pack w = charge_per_mass * load(advection_.data() + j) - load(screening_.data() + j);
      store(felt_.data() + j, load(field_ + j) + factor * w);
    }
    return felt_.data();
  }

  /// What the sums over the kicks lack of an applied field's impulse and work, per unit of
  /// h^3 q / m, as two fields to take in its place F:
  ///   (E . grad) F,   and   (E . grad) F + (E_a grad F_a - F_a grad E_a) / 2.
  /// Each has a padded row for each axis. E is that of the last update().
  void update_applied(const double* applied, double* pushing, double* working) {
    const Index pitch = domain_.pitch();
    std::fill_n(pushing, felt_.size(), 0.0);
    std::fill_n(working, felt_.size(), 0.0);
    for (Index b = 0; b < felt_.cols() && gradient_; ++b) {
      for (Index a = 0; a < felt_.cols() && gradient_->has(to_size(b)); ++a) {
        work_.setZero();
        gradient_->subtract(to_size(b), applied + a * pitch, &work_(0, 0));
        gradient_->subtract(to_size(b), field_ + a * pitch, &work_(0, 1));
        for (Index j = 0; j < pitch; ++j) {
          pushing[a * pitch + j] -= field_[b * pitch + j] * work_(j, 0);
          working[b * pitch + j] -=
              (field_[a * pitch + j] * work_(j, 0) - applied[a * pitch + j] * work_(j, 1)) / 2;
        }
      }
    }
    add_multiple(working, 1, pushing, felt_.size());
  }

 private:
  /// On a line, and without drivers, dE/dx is the charge and P only takes out the mean.
  void update_on_line(const double* charge, const double* response) {
    const double mean_charge = domain_.mean(charge);
    const double mean = domain_.dot(response, field_) / double(domain_.all_points());
    for (Index j = 0; j < domain_.points(); ++j) {
      advection_(j, 0) = field_[j] * (charge[j] - mean_charge);
      screening_(j, 0) = field_[j] * response[j] - mean;
    }
  }

  Domain domain_;
  std::optional<SpreadGradient<Stencil>> gradient_;
  Matrix advection_, screening_;  ///< (E . grad) E and P(omega_p^2 E), [padded x, axis]
  Matrix felt_, work_;
  const double* field_ = nullptr;
};

}  // namespace kinrom::detail
