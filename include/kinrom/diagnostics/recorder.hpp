// An observer that keeps time series in memory.
#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/diagnostics/field_modes.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom {

/// Records the time, the invariants, the fields, and each species' density and kinetic energy, of a
/// full or a reduced run.
class Recorder {
 public:
  template <class Solver>
  void operator()(const Solver& solver) {
    std::size_t axes = 1;
    std::optional<double> light_speed;
    if constexpr (requires { requires Solver::velocity_axes > 1; }) {
      axes = Solver::velocity_axes;
      light_speed = solver.light_speed();
    }
    if (size() == 0) {
      grid_ = solver.grid();
      densities_ = std::vector<std::vector<double>>(Solver::species_count);
      kinetic_ = densities_;
      axes_ = axes;
      light_speed_ = light_speed;
    }
    if (solver.grid() != grid_)
      detail::require_same_grid(solver.grid(), grid_, "the recorder's earlier states");
    detail::require_count("the number of species", Solver::species_count, species(), species());
    if (axes != axes_ || light_speed != light_speed_)
      detail::refuse(
          "the velocity axes and light_speed must be those of the recorder's earlier states");
    const Invariants invariants = solver.invariants();
    time_.push_back(solver.time());
    mass_.push_back(invariants.mass);
    momentum_[0].push_back(invariants.momentum);
    energy_.push_back(invariants.energy);
    append(electric_[0], solver.electric_field());
    for (std::size_t s = 0; s < species(); ++s) append(densities_[s], solver.density(s));
    if constexpr (requires { solver.kinetic_energy(0); }) {
      for (std::size_t s = 0; s < kinetic_.size(); ++s)
        kinetic_[s].push_back(solver.kinetic_energy(s));
    }
    if constexpr (requires { requires Solver::velocity_axes > 1; }) {
      momentum_[1].push_back(invariants.momentum_y);
      momentum_[2].push_back(invariants.momentum_z);
      for (std::size_t a = 0; a < 3; ++a) {
        if (a > 0 && a < (light_speed ? axes : detail::dimensions(grid_)))
          append(electric_[a], solver.electric_field(a));
        if (light_speed && detail::has_magnetic(axes, a))
          append(magnetic_[a], solver.magnetic_field(a));
      }
    }
    warn_if_time_went_back();
  }

  std::size_t size() const { return time_.size(); }
  std::size_t species() const { return densities_.size(); }
  Grid grid() const { return grid_; }

  xt::xtensor<double, 1> time() const { return array<1>(time_, {size()}); }
  xt::xtensor<double, 1> mass() const { return array<1>(mass_, {size()}); }
  xt::xtensor<double, 1> momentum(std::size_t axis = 0) const {
    return array<1>(along(momentum_, axis), {size()});
  }
  xt::xtensor<double, 1> energy() const { return array<1>(energy_, {size()}); }

  /// E, B and the density as [time, point]. A component that the run lacks is 0.
  detail::RowMajorArray<2> field(std::size_t axis = 0) const {
    return table(along(electric_, axis));
  }
  detail::RowMajorArray<2> magnetic_field(std::size_t axis) const {
    return table(along(magnetic_, axis));
  }
  detail::RowMajorArray<2> density(std::size_t species) const {
    detail::require_index("species", species, densities_.size());
    return table(densities_[species]);
  }

  /// fourier_mode(E_x, harmonic) at each time, of the mean over y and z.
  xt::xtensor<std::complex<double>, 1> field_mode(std::size_t harmonic = 1) const {
    auto result = xt::xtensor<std::complex<double>, 1>::from_shape({size()});
    const std::size_t across = grid_.y.points * grid_.z.points;
    Eigen::VectorXd mean = detail::zeros(detail::to_index(grid_.points));
    const double* value = electric_[0].data();
    for (std::size_t i = 0; i < size(); ++i) {
      for (Eigen::Index j = 0; j < mean.size(); ++j, value += across)
        mean[j] = std::accumulate(value, value + across, 0.0) / double(across);
      result.data()[i] = fourier_mode(mean, harmonic);
    }
    return result;
  }

  /// The size of that.
  xt::xtensor<double, 1> field_amplitude(std::size_t harmonic = 1) const {
    const auto mode = field_mode(harmonic);
    xt::xtensor<double, 1> result = time();
    for (std::size_t i = 0; i < size(); ++i) result[i] = std::abs(mode.data()[i]);
    return result;
  }

  /// The integral of m v^2 f / 2 at each time.
  xt::xtensor<double, 1> kinetic_energy(std::size_t species) const {
    detail::require_index("species", species, densities_.size());
    if (kinetic_.empty() || kinetic_[species].size() != size())
      detail::refuse(
          "this Recorder has no kinetic energies: those stored by release 0.2 lack them");
    return array<1>(kinetic_[species], {size()});
  }

  /// The integrals of E^2 / 2 and of c^2 B^2 / 2 at each time.
  xt::xtensor<double, 1> field_energy() const { return energy_of(electric_, 1); }
  xt::xtensor<double, 1> magnetic_energy() const {
    return energy_of(magnetic_, light_speed_.value_or(0));
  }

  /// All that it holds, for a binding that copies it to another process.
  template <class Visit>
  auto with_members(detail::Access /*key*/, const Visit& visit) {
    return visit(grid_.length, grid_.points, grid_.y.length, grid_.y.points, grid_.z.length,
                 grid_.z.points, axes_, light_speed_, time_, mass_, energy_, momentum_, electric_,
                 magnetic_, densities_, kinetic_);
  }

  /// E, which is kind 0, or B: [component][time, point]. A component that the run lacks is empty.
  const auto& fields(detail::Access /*key*/, std::size_t kind) const {
    return kind == 0 ? electric_ : magnetic_;
  }

 private:
  using Components = std::array<std::vector<double>, 3>;

  /// A restart from a checkpoint needs the appending, so it is no error.
  [[gnu::noinline]] void warn_if_time_went_back() const {
    if (size() < 2 || time_.back() >= time_[size() - 2]) return;
    detail::warn(detail::text("kinrom: a Recorder's time goes back from t = ", time_[size() - 2],
                              " to ", time_.back(),
                              ". It keeps the earlier states too: give each run a new Recorder"));
  }

  static const std::vector<double>& along(const Components& all, std::size_t axis) {
    detail::require_index("axis", axis, 3);
    return all[axis];
  }

  [[gnu::noinline]] static void append(std::vector<double>& series, const Eigen::VectorXd& row) {
    series.insert(series.end(), row.data(), row.data() + row.size());
  }

  template <std::size_t Rank>
  static detail::RowMajorArray<Rank> array(const std::vector<double>& values,
                                           const std::array<std::size_t, Rank>& shape) {
    detail::RowMajorArray<Rank> result(shape);
    std::fill(std::copy(values.begin(), values.end(), result.data()), result.data() + result.size(),
              0.0);
    return result;
  }

  detail::RowMajorArray<2> table(const std::vector<double>& values) const {
    return array<2>(values, {size(), grid_.size()});
  }

  xt::xtensor<double, 1> energy_of(const Components& field, double unit) const {
    std::vector<double> sums(size());
    for (const std::vector<double>& values : field) {
      for (std::size_t i = 0; i < values.size(); ++i)
        sums[i / grid_.size()] += values[i] * values[i];
    }
    for (double& sum : sums) sum *= unit * unit * grid_.cell() / 2;
    return array<1>(sums, {size()});
  }

  Grid grid_;
  std::size_t axes_ = 1;
  std::optional<double> light_speed_;
  std::vector<double> time_, mass_, energy_;
  Components momentum_, electric_, magnetic_;
  std::vector<std::vector<double>> densities_, kinetic_;
};

/// A number that is worked out from a run, such as a growth rate.
using Quantity = std::function<double(const Recorder&)>;

}  // namespace kinrom
