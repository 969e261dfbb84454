// The parameters of a run, to and from an Archive: its species and its integrator's settings.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>

#include <kinrom/detail/archive.hpp>
#include <kinrom/integrator/concept.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/storage/common.hpp>

namespace kinrom::detail {

inline constexpr std::array<std::pair<const char*, double Maxwellian::*>, 4> stored_maxwellian{
    {{"/maxwellian/density", &Maxwellian::density},
     {"/maxwellian/thermal_speed", &Maxwellian::thermal_speed},
     {"/maxwellian/drift", &Maxwellian::drift},
     {"/maxwellian/perturbation", &Maxwellian::perturbation}}};

/// All but the grid, which a model in the same archive may have stored.
template <VelocityBasis Basis>
void store_species(Archive& archive, const Plasma<Basis>& plasma) {
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    const std::string folder = item("plasma", s);
    const Particles<Basis>& particles = plasma.species[s];
    archive.set_number(folder + "/charge", particles.charge);
    archive.set_number(folder + "/mass", particles.mass);
    archive.set_number(folder + "/collision_rate", particles.collision_rate);
    archive.set_count(folder + "/basis/modes", particles.basis.modes);
    for (const auto& [name, member] : Basis::parameters) {
      archive.set_number(folder + "/basis/" + std::string(name), particles.basis.*member);
    }
    if (!particles.maxwellian) continue;
    for (const auto& [name, member] : stored_maxwellian) {
      archive.set_number(folder + name, (*particles.maxwellian).*member);
    }
    archive.set_count(folder + "/maxwellian/harmonic", particles.maxwellian->harmonic);
  }
}

template <VelocityBasis Basis>
Plasma<Basis> read_plasma(const Archive& archive, std::size_t species) {
  Plasma<Basis> plasma{read_grid(archive)};
  for (std::size_t s = 0; s < species; ++s) {
    const std::string folder = item("plasma", s);
    Particles<Basis>& particles = plasma.species.emplace_back();
    particles.charge = archive.number(folder + "/charge");
    particles.mass = archive.number(folder + "/mass");
    particles.collision_rate = archive.number(folder + "/collision_rate");
    particles.basis.modes = archive.count(folder + "/basis/modes", 0, limits::modes);
    for (const auto& [name, member] : Basis::parameters) {
      particles.basis.*member = archive.number(folder + "/basis/" + std::string(name));
    }
    if (!archive.contains(folder + "/maxwellian")) continue;
    Maxwellian initial;
    for (const auto& [name, member] : stored_maxwellian) {
      initial.*member = archive.number(folder + name);
    }
    initial.harmonic = int(archive.count(folder + "/maxwellian/harmonic", 0, limits::points));
    particles.maxwellian = initial;
  }
  blame(archive, [&] { validate(plasma); });
  return plasma;
}

template <class Integrator>
concept HasTolerance = std::convertible_to<decltype(&Integrator::tolerance), double Integrator::*>;

/// An integrator whose only settings are `double dt` and, if it likes, `double tolerance`.
template <class Integrator>
concept PlainIntegrator = std::is_aggregate_v<Integrator> &&
                          std::convertible_to<decltype(&Integrator::dt), double Integrator::*> &&
                          sizeof(Integrator) == (HasTolerance<Integrator> ? 2 : 1) * sizeof(double);

template <TimeIntegrator Integrator>
void store_settings(Archive& archive, const Integrator& integrator) {
  archive.set_number("dt", integrator.dt);
  if constexpr (HasTolerance<Integrator>) archive.set_number("tolerance", integrator.tolerance);
}

template <TimeIntegrator Integrator>
Integrator read_settings(const Archive& archive) {
  Integrator integrator{};
  integrator.dt = archive.number("dt");
  if constexpr (HasTolerance<Integrator>) integrator.tolerance = archive.number("tolerance");
  return integrator;
}

}  // namespace kinrom::detail
