// Gives a split step the invariants of the state that it began from. The equations keep them, so
// what is missing is the step's own error: round-off in mass and momentum, and O(h^5) in energy. It
// is added evenly in x to the conserved rows, which leaves the field and the order alone.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

/// The sum of E_a^2 / 2 over the grid, for each axis.
using AxisEnergies = std::array<double, 3>;

/// What applied fields have given in a step, per cell of the grid.
struct Supply {
  double work = 0;
  std::array<double, 3> impulse{};

  /// From the DriverIntegrals before a step of this length to those after it.
  void add_to(const double* before, double cell, double h, double* after) const {
    after[DriverIntegrals::time] = before[DriverIntegrals::time] + h;
    after[DriverIntegrals::mass] = before[DriverIntegrals::mass];
    after[DriverIntegrals::work] = before[DriverIntegrals::work] + cell * work;
    for (Index a = 0; a < 3; ++a)
      after[DriverIntegrals::impulse + a] =
          before[DriverIntegrals::impulse + a] + cell * impulse[to_size(a)];
  }
};

class InvariantCorrection {
 public:
  template <class System>
  InvariantCorrection(const System& system, const Vector& first)
      : domain_(system.domain()), axes_(axis_count<typename System::Velocities>) {
    for (std::size_t s = 0; s < system.parts().size(); ++s) {
      const auto& particles = system.plasma().species[s];
      const auto& part = system.parts()[s];
      Account account{
          part.row(first.data(), 0) - first.data(),
          particles.charge * particles.charge / particles.mass * particles.basis.scale()};
      for (std::size_t a = 0; a < axes_; ++a) {
        account.along[a] = {
            {0, part.mode(a, 1), part.mode(a, 2)}, part.weights(1, a), part.weights(2, a)};
        for (double& weight : account.along[a].momentum) weight *= particles.mass;
        for (double& weight : account.along[a].energy) weight *= particles.mass / 2;
      }
      accounts_.push_back(account);
    }
  }

  /// The square of the plasma frequency at the mean density.
  double frequency_squared(const Vector& y) const {
    double sum = 0;
    for (const Account& account : accounts_) sum += frequency_squared(account, y);
    return sum;
  }

  /// What the last restore() found, as a share of the energy.
  double missed_energy() const { return missed_energy_; }

  /// The error comes from the kicks, so each species takes the share that it has in the plasma
  /// frequency, and each axis the share that it has in the field. With no charge, all take alike.
  void restore(const Vector& now, Vector& next, const AxisEnergies& field_now,
               const AxisEnergies& field_next, const Supply& supply) {
    double field = 0;
    for (std::size_t a = 0; a < axes_; ++a) field += field_now[a] + field_next[a];
    const bool uniform = field == 0;
    const double frequency = frequency_squared(now);
    for (Account& account : accounts_) {
      account.share = frequency > 0 ? frequency_squared(account, now) / frequency
                                    : 1 / double(accounts_.size());
      add(next, account, 0, -change(now, next, account, 0), uniform);
    }

    double energy = -supply.work;
    double total = std::abs(supply.work);
    for (std::size_t a = 0; a < axes_; ++a) {
      restore_momentum(now, next, a, supply, uniform);
      energy += field_next[a] - field_now[a];
      total += field_now[a];
      for (const Account& account : accounts_) {
        const Moments& own = account.along[a];
        for (Index n = 1; n < conserved_rows; ++n)
          energy += own.energy[n] * change(now, next, account, own.rows[n]);
        total += std::abs(kinetic_energy(account, own, now));
      }
    }
    missed_energy_ = total > 0 ? energy / total : 0;
    if (std::abs(missed_energy_) > most_error) {
      throw ConvergenceError(text("the splitting missed the energy by ", std::abs(missed_energy_),
                                  " of it, which is too much to mend"));
    }
    for (std::size_t a = 0; a < axes_; ++a) {
      const double part = uniform ? 1 / double(axes_) : (field_now[a] + field_next[a]) / field;
      for (const Account& account : accounts_) {
        const Moments& own = account.along[a];
        add(next, account, own.rows[2], -part * account.share * energy / own.energy[2], uniform);
      }
    }
  }

 private:
  /// A correction must not hide a run that has gone wrong.
  static constexpr double most_error = 0.05;

  /// Of one velocity axis.
  struct Moments {
    std::array<Index, conserved_rows> rows;
    std::array<double, 4> momentum, energy;  ///< per unit of each row
  };

  struct Account {
    Index offset;     ///< of the species in a state
    double response;  ///< the plasma frequency squared per unit of C_0
    std::array<Moments, 3> along{};
    double share = 0;
  };

  void restore_momentum(const Vector& now, Vector& next, std::size_t axis, const Supply& supply,
                        bool uniform) const {
    double momentum = -supply.impulse[axis];
    for (const Account& account : accounts_) {
      const Moments& own = account.along[axis];
      momentum += own.momentum[1] * change(now, next, account, own.rows[1]);
    }
    for (const Account& account : accounts_) {
      const Moments& own = account.along[axis];
      add(next, account, own.rows[1], -account.share * momentum / own.momentum[1], uniform);
    }
  }

  Index start(const Account& account, Index n) const {
    return account.offset + n * domain_.pitch();
  }

  double change(const Vector& now, const Vector& next, const Account& account, Index n) const {
    const Index first = start(account, n);
    return domain_.sum_of([&](Index j) { return load(&next[first + j]) - load(&now[first + j]); });
  }

  double frequency_squared(const Account& account, const Vector& y) const {
    return std::abs(account.response * domain_.mean(&y[account.offset]));
  }

  double kinetic_energy(const Account& account, const Moments& own, const Vector& y) const {
    double energy = 0;
    for (Index n = 0; n < conserved_rows; ++n)
      energy += own.energy[n] * domain_.sum(&y[start(account, own.rows[n])]);
    return energy;
  }

  /// Raises the sum of a row. What rounding takes from one point goes to the next, or amounts below
  /// the last digit would be lost step after step; but a uniform plasma must stay exactly so.
  void add(Vector& y, const Account& account, Index n, double amount, bool uniform) const {
    double* row = &y[start(account, n)];
    const double each = amount / double(domain_.all_points());
    double lost = 0;
    for (Index j = 0; j < domain_.points(); ++j) {
      const double before = row[j];
      row[j] += each + lost;
      if (!uniform) lost += each - (row[j] - before);
    }
  }

  Domain domain_;
  std::size_t axes_;
  std::vector<Account> accounts_;
  double missed_energy_ = 0;
};

}  // namespace kinrom::detail
