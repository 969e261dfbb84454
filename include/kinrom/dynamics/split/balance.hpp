// Gives a split step the invariants of the state that it began from. The equations keep them, so
// what is missing is the step's own error: round-off in mass and momentum, and O(h^5) in energy. It
// is added evenly in x to the three conserved rows, which leaves the field and the order alone.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/errors.hpp>

namespace kinrom::detail {

class Balance {
 public:
  template <class System>
  Balance(const System& system, const Vector& first) : points_(system.points()) {
    for (std::size_t s = 0; s < system.parts().size(); ++s) {
      const auto& particles = system.plasma().species[s];
      const double* row = system.parts()[s].row(first.data(), 0);
      Account account{row - first.data(), moment_weights(particles.basis, 1),
                      moment_weights(particles.basis, 2), particles.charge * particles.push()};
      for (double& weight : account.momentum) weight *= particles.mass;
      for (double& weight : account.energy) weight *= particles.mass / 2;
      account.response *= particles.basis.scale() * particles.basis.scale();
      accounts_.push_back(account);
    }
  }

  /// The square of the plasma frequency at the mean density.
  double frequency_squared(const Vector& y) const {
    double sum = 0;
    for (const Account& account : accounts_) sum += frequency_squared(account, y);
    return sum;
  }

  /// The last two are the sums of E^2 / 2 over the grid. The error comes from the kicks, so each
  /// species takes the share that it has in the plasma frequency.
  void restore(const Vector& now, Vector& next, double field_now, double field_next) {
    const bool uniform = field_now == 0 && field_next == 0;
    const double frequency = frequency_squared(now);
    double momentum = 0;
    for (Account& account : accounts_) {
      account.share = frequency > 0 ? frequency_squared(account, now) / frequency : 0;
      add(next, account, 0, -change(now, next, account, 0), uniform);
      momentum += account.momentum[1] * change(now, next, account, 1);
    }

    double energy = field_next - field_now;
    double total = field_now;
    for (const Account& account : accounts_) {
      add(next, account, 1, -account.share * momentum / account.momentum[1], uniform);
      for (Index n = 1; n < conserved_rows; ++n)
        energy += account.energy[n] * change(now, next, account, n);
      total += std::abs(kinetic_energy(account, now));
    }
    if (std::abs(energy) > most_error * total && total > 0) {
      throw ConvergenceError(text("the splitting missed the energy by ", std::abs(energy) / total,
                                  " of it, which is too much to mend"));
    }
    for (const Account& account : accounts_)
      add(next, account, 2, -account.share * energy / account.energy[2], uniform);
  }

 private:
  /// A correction must not hide a run that has gone wrong.
  static constexpr double most_error = 0.05;

  struct Account {
    Index offset;                            ///< of the species in a state
    std::array<double, 4> momentum, energy;  ///< per unit of each row
    double response;                         ///< the plasma frequency squared per unit of C_0
    double share = 0;
  };

  Index start(const Account& account, Index n) const {
    return account.offset + n * padded(points_);
  }

  double row_sum(const Vector& y, const Account& account, Index n) const {
    Pack total{};
    for (Index j = start(account, n); j < start(account, n + 1); j += lanes) total += load(&y[j]);
    return sum(total);
  }

  double change(const Vector& now, const Vector& next, const Account& account, Index n) const {
    Pack total{};
    for (Index j = start(account, n); j < start(account, n + 1); j += lanes)
      total += load(&next[j]) - load(&now[j]);
    return sum(total);
  }

  double frequency_squared(const Account& account, const Vector& y) const {
    return std::abs(account.response * row_sum(y, account, 0)) / double(points_);
  }

  double kinetic_energy(const Account& account, const Vector& y) const {
    double energy = 0;
    for (Index n = 0; n < conserved_rows; ++n) energy += account.energy[n] * row_sum(y, account, n);
    return energy;
  }

  /// Raises the sum of a row. What rounding takes from one point goes to the next, or amounts below
  /// the last digit would be lost step after step; but a uniform plasma must stay exactly so.
  void add(Vector& y, const Account& account, Index n, double amount, bool uniform) const {
    double* row = &y[start(account, n)];
    const double each = amount / double(points_);
    double lost = 0;
    for (Index j = 0; j < points_; ++j) {
      const double before = row[j];
      row[j] += each + lost;
      if (!uniform) lost += each - (row[j] - before);
    }
  }

  Index points_;
  std::vector<Account> accounts_;
};

}  // namespace kinrom::detail
