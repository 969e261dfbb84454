// An observer that keeps time series in memory.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/diagnostics/field_modes.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/problem/grid.hpp>

namespace kinrom {

/// Records the time, the invariants, the field and each density, of a full or a reduced run.
class Recorder {
 public:
  template <class Solver>
  void operator()(const Solver& solver) {
    if (size() == 0) {
      grid_ = solver.grid();
      densities_.resize(Solver::species_count);
    }
    detail::require_same_grid(solver.grid(), grid_, "the recorder's earlier states");
    detail::require_count("the number of species", Solver::species_count, species(), species());
    const Invariants invariants = solver.invariants();
    time_.push_back(solver.time());
    mass_.push_back(invariants.mass);
    momentum_.push_back(invariants.momentum);
    energy_.push_back(invariants.energy);
    append(field_, solver.electric_field());
    for (std::size_t s = 0; s < species(); ++s) append(densities_[s], solver.density(s));
  }

  std::size_t size() const { return time_.size(); }
  std::size_t species() const { return densities_.size(); }
  Grid grid() const { return grid_; }

  xt::xtensor<double, 1> time() const { return array<1>(time_, {size()}); }
  xt::xtensor<double, 1> mass() const { return array<1>(mass_, {size()}); }
  xt::xtensor<double, 1> momentum() const { return array<1>(momentum_, {size()}); }
  xt::xtensor<double, 1> energy() const { return array<1>(energy_, {size()}); }

  /// [time, x]
  xt::xtensor<double, 2> field() const { return array<2>(field_, {size(), grid_.points}); }

  /// [time, x]
  xt::xtensor<double, 2> density(std::size_t species) const {
    detail::require_index("species", species, densities_.size());
    return array<2>(densities_[species], {size(), grid_.points});
  }

  /// |fourier_mode(E, harmonic)| at each time.
  xt::xtensor<double, 1> field_amplitude(std::size_t harmonic = 1) const {
    return of_field([&](const auto& field) { return std::abs(fourier_mode(field, harmonic)); });
  }

  /// The integral of E^2 / 2 at each time.
  xt::xtensor<double, 1> field_energy() const {
    return of_field([&](const auto& field) { return grid_.spacing() * field.squaredNorm() / 2; });
  }

 private:
  static void append(std::vector<double>& series, const Eigen::VectorXd& row) {
    series.insert(series.end(), row.data(), row.data() + row.size());
  }

  template <std::size_t Rank>
  static xt::xtensor<double, Rank> array(const std::vector<double>& values,
                                         const std::array<std::size_t, Rank>& shape) {
    xt::xtensor<double, Rank> result(shape);
    std::copy(values.begin(), values.end(), result.data());
    return result;
  }

  template <class Measure>
  xt::xtensor<double, 1> of_field(const Measure& measure) const {
    xt::xtensor<double, 1> result = time();
    for (std::size_t i = 0; i < size(); ++i) {
      result[i] = measure(Eigen::Map<const Eigen::VectorXd>(&field_[i * grid_.points],
                                                            detail::to_index(grid_.points)));
    }
    return result;
  }

  Grid grid_;
  std::vector<double> time_, mass_, momentum_, energy_, field_;
  std::vector<std::vector<double>> densities_;
};

}  // namespace kinrom
