// The checked parameters of a problem: all of it that a solver keeps once it has started.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/channels.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/host_terms.hpp>
#include <kinrom/problem/patch.hpp>
#include <kinrom/problem/problem.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
struct SpeciesParameters {
  double charge = 0;
  double mass = 0;
  Basis basis{};
  double collision_rate = 0;
  std::optional<Maxwellian> maxwellian{};  ///< the initial state, if it was one
  double dougherty_rate = 0;
  std::vector<double> background{};  ///< the mean over x that damping keeps, by degree; or none

  /// The factor of E (G C) in the equations. A Product has its factors in its Channels.
  double push() const { return ProductBasis<Basis> ? 1 : charge / (mass * basis.scale()); }

  /// Every number in which two runs on one grid can differ, by name.
  std::vector<std::pair<std::string, double>> parameters() const {
    std::vector<std::pair<std::string, double>> all{
        {"charge", charge}, {"mass", mass}, {"collision_rate", collision_rate}};
    for_each_axis(basis, [&]<class Axis>(std::size_t a, const Axis& axis) {
      for (const auto& [name, member] : Axis::parameters)
        all.emplace_back(name_on_axis<Basis>(name, a), axis.*member);
    });
    if (maxwellian) {
      all.insert(all.end(), {{"density", maxwellian->density},
                             {"thermal_speed", maxwellian->thermal_speed},
                             {"drift", maxwellian->drift},
                             {"perturbation", maxwellian->perturbation},
                             {"harmonic", maxwellian->harmonic}});
    }
    return all;
  }
};

struct GridDriver {
  std::vector<double> shape;                ///< a padded row for each velocity axis
  std::function<double(double)> amplitude;  ///< empty in a run from a file, until it is given again
};

inline std::vector<GridDriver> on_grid(const std::vector<Driver>& drivers, const Grid& grid,
                                       std::size_t velocity_axes) {
  const std::size_t pitch = to_size(padded(to_index(grid.size())));
  std::vector<GridDriver> all(drivers.size());
  for (std::size_t i = 0; i < drivers.size(); ++i) {
    if (!drivers[i].amplitude)
      refuse("fields.drivers[", i, "].amplitude is empty, but it must be callable");
    all[i] = {std::vector<double>(pitch * velocity_axes), drivers[i].amplitude};
    for (std::size_t j = 0; j < grid.size(); ++j) {
      const kinrom::Vector value = drivers[i].shape(grid.position(j));
      for (std::size_t a = 0; a < velocity_axes; ++a) {
        all[i].shape[a * pitch + j] = value[to_index(a)];
        if (is_finite(value[to_index(a)])) continue;
        refuse("fields.drivers[", i, "].shape = ", value[to_index(a)], ", but it must be finite");
      }
    }
  }
  return all;
}

/// Whether so many velocity axes can feel this component of B.
constexpr bool has_magnetic(std::size_t velocity_axes, std::size_t component) {
  return velocity_axes == 3 || (velocity_axes == 2 && component == 2);
}

template <VelocityBasis Basis>
struct Plasma {
  Grid grid{};
  std::vector<SpeciesParameters<Basis>> species{};
  std::optional<double> light_speed{};
  std::array<double, 3> background{};  ///< 0 in the components that the species cannot feel
  std::vector<GridDriver> drivers{};
  HostTerms host{};
  bool pushes_every_axis = false;  ///< as an attached field may, along axes that the grid lacks
  std::shared_ptr<const Ranks> ranks{};  ///< that share the run, if more than one

  Patch patch() const { return {grid, ranks}; }

  Channels channels() const {
    const bool magnetic = light_speed || background != std::array<double, 3>{};
    Channels all{magnetic || pushes_every_axis ? axis_count<Basis> : dimensions(grid), magnetic};
    for (const GridDriver& driver : drivers) {
      const std::size_t pitch = driver.shape.size() / axis_count<Basis>;
      for (std::size_t i = all.pushed * pitch; i < driver.shape.size(); ++i) {
        if (driver.shape[i] != 0) all.pushed = axis_count<Basis>;
      }
    }
    for (const SpeciesParameters<Basis>& particles : species) {
      if (particles.dougherty_rate > 0) all.scattered = axis_count<Basis>;
    }
    return all;
  }
};

/// Runs `action`, and names the species in any refusal.
template <class Action>
decltype(auto) for_species(std::size_t index, const Action& action) {
  try {
    return action();
  } catch (const std::invalid_argument& error) {
    constexpr std::string_view prefix = "kinrom: ";
    const std::string_view message = error.what();
    if (!message.starts_with(prefix)) throw;  // from the user's own f(x, v)
    refuse("species[", index, "].", message.substr(prefix.size()));
  }
}

inline void validate(const Maxwellian& initial, const Grid& grid) {
  require_positive("initial.density", initial.density);
  require_positive("initial.thermal_speed", initial.thermal_speed);
  require_finite("initial.drift", initial.drift);
  if (is_nan(initial.perturbation) || std::abs(initial.perturbation) > 1) {
    refuse("initial.perturbation = ", initial.perturbation,
           ", but it must be >= -1 and <= 1, or the density is negative");
  }
  if (initial.harmonic < 1 || std::cmp_greater(initial.harmonic, grid.points / 2)) {
    refuse("initial.harmonic = ", initial.harmonic,
           ", but it must be >= 1 and <= grid.points / 2 = ", grid.points / 2);
  }
}

template <VelocityBasis Basis>
void validate(const Plasma<Basis>& plasma) {
  validate(plasma.grid);
  require_points_for(plasma.ranks.get(), plasma.grid);
  if (dimensions(plasma.grid) > axis_count<Basis>) {
    refuse(
        "the grid has an axis ", axis_names[dimensions(plasma.grid) - 1],
        ", but the basis has no velocity along it, and each space axis needs one: use a Product");
  }
  if (plasma.light_speed) {
    require_positive("fields.light_speed", *plasma.light_speed);
    if (axis_count<Basis> == 1)
      refuse("fields.light_speed is set, but light needs at least 2 velocity axes: use a Product");
  }
  for (const double component : plasma.background) require_finite("fields.background", component);
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    for_species(s, [&, &particles = plasma.species[s]] {
      require_finite("charge", particles.charge);
      require_positive("mass", particles.mass);
      require_non_negative("collision_rate", particles.collision_rate);
      require_non_negative("collisions.rate", particles.dougherty_rate);
      std::size_t size = to_size(plasma.patch().domain.shares().largest());
      for_each_axis(particles.basis, [&](std::size_t a, const auto& axis) {
        require_count(name_on_axis<Basis>("basis.modes", a), axis.modes, 4, limits::modes);
        require_count(
            plasma.ranks ? "basis.modes x the points of one rank" : "basis.modes x grid.points",
            size *= axis.modes, 0, limits::coefficients);
        axis.validate();
      });
      if (particles.maxwellian) validate(*particles.maxwellian, plasma.grid);
    });
  }
}

/// Without Maxwell's equations nothing could carry such a field on.
inline void require_no_free_field(const Fields& fields, const Grid& grid,
                                  std::size_t velocity_axes) {
  const auto is_zero = [&](const Profile<kinrom::Vector>& given, std::size_t a) {
    for (std::size_t j = 0; j < (given.uniform() ? 1 : grid.size()); ++j) {
      const double value = given(grid.position(j))[to_index(a)];
      if (!is_finite(value) || value != 0) return false;
    }
    return true;
  };
  for (std::size_t a = 0; a < 3; ++a) {
    if (has_magnetic(velocity_axes, a) && !is_zero(fields.magnetic, a)) {
      refuse("fields.magnetic is not 0, but that needs fields.light_speed. For a fixed B use ",
             "fields.background");
    }
    if (a < velocity_axes && !is_zero(fields.electric, a))
      refuse("fields.electric is not 0, but that needs fields.light_speed");
  }
}

template <std::size_t N, VelocityBasis Basis>
Plasma<Basis> make_plasma(const Problem<N, Basis>& problem,
                          const std::shared_ptr<const Ranks>& ranks = nullptr) {
  Plasma<Basis> plasma{problem.grid};
  plasma.ranks = ranks;
  for (const Species<Basis>& species : problem.species) {
    plasma.species.push_back({species.charge, species.mass, species.basis, species.collision_rate});
    plasma.species.back().dougherty_rate = species.collisions.rate;
    if (const auto* maxwellian = std::get_if<Maxwellian>(&Access::inside(species.initial))) {
      plasma.species.back().maxwellian = *maxwellian;
    }
  }
  plasma.light_speed = problem.fields.light_speed;
  for (std::size_t a = 0; a < 3; ++a) {
    if (has_magnetic(axis_count<Basis>, a))
      plasma.background[a] = problem.fields.background[to_index(a)];
  }
  validate(plasma);
  if (!plasma.light_speed) require_no_free_field(problem.fields, plasma.grid, axis_count<Basis>);
  plasma.drivers = on_grid(problem.fields.drivers, plasma.grid, axis_count<Basis>);
  return plasma;
}

}  // namespace kinrom::detail
