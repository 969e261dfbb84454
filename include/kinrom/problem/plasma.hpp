// The checked parameters of a problem: all of it that a solver keeps once it has started.
#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/problem/problem.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
struct Particles {
  double charge = 0;
  double mass = 0;
  Basis basis{};
  double collision_rate = 0;
  std::optional<Maxwellian> maxwellian{};  ///< the initial state, if it was one

  /// The factor of E (G C) in the equations.
  double push() const { return charge / (mass * basis.scale()); }

  /// Every number in which two runs on one grid can differ, by name.
  std::vector<std::pair<std::string_view, double>> parameters() const {
    std::vector<std::pair<std::string_view, double>> all{
        {"charge", charge}, {"mass", mass}, {"collision_rate", collision_rate}};
    for (const auto& [name, member] : Basis::parameters) all.emplace_back(name, basis.*member);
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

template <VelocityBasis Basis>
struct Plasma {
  Grid grid{};
  std::vector<Particles<Basis>> species{};

  std::vector<std::size_t> modes() const {
    std::vector<std::size_t> counts(species.size());
    for (std::size_t s = 0; s < counts.size(); ++s) counts[s] = species[s].basis.modes;
    return counts;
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
  if (!(std::abs(initial.perturbation) <= 1)) {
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
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    for_species(s, [&, &particles = plasma.species[s]] {
      require_finite("charge", particles.charge);
      require_positive("mass", particles.mass);
      require_non_negative("collision_rate", particles.collision_rate);
      require_count("basis.modes", particles.basis.modes, 4, limits::modes);
      require_count("basis.modes x grid.points", particles.basis.modes * plasma.grid.points, 0,
                    limits::coefficients);
      particles.basis.validate();
      if (particles.maxwellian) validate(*particles.maxwellian, plasma.grid);
    });
  }
}

template <std::size_t N, VelocityBasis Basis>
Plasma<Basis> make_plasma(const Problem<N, Basis>& problem) {
  Plasma<Basis> plasma{problem.grid};
  for (const Species<Basis>& species : problem.species) {
    plasma.species.push_back({species.charge, species.mass, species.basis, species.collision_rate});
    if (const auto* maxwellian = std::get_if<Maxwellian>(&Access::inside(species.initial))) {
      plasma.species.back().maxwellian = *maxwellian;
    }
  }
  validate(plasma);
  return plasma;
}

}  // namespace kinrom::detail
