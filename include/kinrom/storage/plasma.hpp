// The parameters of a run, to and from an Archive: its species, the kind of its field, and its
// integrator's settings.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/integrator/concept.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/policies.hpp>

namespace kinrom::detail {

inline constexpr std::array<std::pair<const char*, double Maxwellian::*>, 4> stored_maxwellian{
    {{"/maxwellian/density", &Maxwellian::density},
     {"/maxwellian/thermal_speed", &Maxwellian::thermal_speed},
     {"/maxwellian/drift", &Maxwellian::drift},
     {"/maxwellian/perturbation", &Maxwellian::perturbation}}};

template <VelocityBasis Basis>
std::string basis_entry(const std::string& folder, std::string_view name, std::size_t axis) {
  return folder + "/basis/" + name_on_axis<Basis>(name, axis);
}

inline std::string background_entry(std::size_t axis) {
  return std::string("plasma/background_") + axis_names[axis];
}

inline std::string length_entry(std::size_t axis) {
  return axis == 0 ? "plasma/length" : std::string("plasma/length_") + axis_names[axis];
}

/// A reduced run may have another box than its model, whose grid the archive holds.
inline void store_own_lengths(Archive& archive, const Grid& grid, const Grid& trained) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points > 1 && grid.axis(a).length != trained.axis(a).length)
      archive.set_number(length_entry(a), grid.axis(a).length);
  }
}

inline Grid read_own_grid(const Archive& archive) {
  Grid grid = read_grid(archive);
  const std::array lengths{&grid.length, &grid.y.length, &grid.z.length};
  for (std::size_t a = 0; a < 3; ++a) {
    if (archive.contains(length_entry(a))) *lengths[a] = archive.number(length_entry(a));
  }
  return grid;
}

/// Their shapes. Their amplitudes are callables, which the user must give again.
inline void store_drivers(Archive& archive, const std::vector<GridDriver>& drivers,
                          std::size_t points) {
  const std::size_t pitch = to_size(padded(to_index(points)));
  for (std::size_t i = 0; i < drivers.size(); ++i) {
    std::vector<double> values;
    for (auto row = drivers[i].shape.begin(); row != drivers[i].shape.end(); row += to_index(pitch))
      values.insert(values.end(), row, row + to_index(points));
    archive.set_array(item("plasma/drivers", i), {drivers[i].shape.size() / pitch, points},
                      {"axis", "point"}, std::move(values));
  }
}

inline std::vector<GridDriver> read_drivers(const Archive& archive, std::size_t points,
                                            std::size_t axes) {
  const std::size_t pitch = to_size(padded(to_index(points)));
  std::vector<GridDriver> drivers(item_count(archive, "plasma/drivers"));
  for (std::size_t i = 0; i < drivers.size(); ++i) {
    const auto values = archive.array(item("plasma/drivers", i), {axes, points}).values();
    drivers[i].shape.resize(axes * pitch);
    for (std::size_t a = 0; a < axes; ++a)
      std::copy_n(&values[a * points], points, &drivers[i].shape[a * pitch]);
  }
  return drivers;
}

/// All but the grid, which a model in the same archive may have stored.
template <VelocityBasis Basis>
void store_species(Archive& archive, const Plasma<Basis>& plasma) {
  store_drivers(archive, plasma.drivers, plasma.grid.size());
  if (plasma.light_speed) archive.set_number("plasma/light_speed", *plasma.light_speed);
  for (std::size_t a = 0; a < 3; ++a) {
    if (has_magnetic(axis_count<Basis>, a))
      archive.set_number(background_entry(a), plasma.background[a]);
  }
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    const std::string folder = item("plasma", s);
    const SpeciesParameters<Basis>& particles = plasma.species[s];
    archive.set_number(folder + "/charge", particles.charge);
    archive.set_number(folder + "/mass", particles.mass);
    archive.set_number(folder + "/collision_rate", particles.collision_rate);
    if (particles.dougherty_rate > 0)
      archive.set_number(folder + "/dougherty_rate", particles.dougherty_rate);
    if (!particles.background.empty())
      archive.set_array(folder + "/background", {particles.background.size()}, {"mode_by_degree"},
                        particles.background);
    for_each_axis(particles.basis, [&]<class Axis>(std::size_t a, const Axis& axis) {
      archive.set_count(basis_entry<Basis>(folder, "modes", a), axis.modes);
      for (const auto& [name, member] : Axis::parameters)
        archive.set_number(basis_entry<Basis>(folder, name, a), axis.*member);
    });
    if (!particles.maxwellian) continue;
    for (const auto& [name, member] : stored_maxwellian) {
      archive.set_number(folder + name, (*particles.maxwellian).*member);
    }
    archive.set_count(folder + "/maxwellian/harmonic", particles.maxwellian->harmonic);
  }
}

template <VelocityBasis Basis>
Plasma<Basis> read_plasma(const Archive& archive, std::size_t species) {
  Plasma<Basis> plasma{read_own_grid(archive)};
  if (archive.contains("plasma/light_speed"))
    plasma.light_speed = archive.number("plasma/light_speed");
  for (std::size_t a = 0; a < 3; ++a) {
    if (has_magnetic(axis_count<Basis>, a))
      plasma.background[a] = archive.number(background_entry(a));
  }
  for (std::size_t s = 0; s < species; ++s) {
    const std::string folder = item("plasma", s);
    SpeciesParameters<Basis>& particles = plasma.species.emplace_back();
    particles.charge = archive.number(folder + "/charge");
    particles.mass = archive.number(folder + "/mass");
    particles.collision_rate = archive.number(folder + "/collision_rate");
    for_each_axis(particles.basis, [&]<class Axis>(std::size_t a, Axis& axis) {
      axis.modes = archive.count(basis_entry<Basis>(folder, "modes", a), 0, limits::modes);
      for (const auto& [name, member] : Axis::parameters)
        axis.*member = archive.number(basis_entry<Basis>(folder, name, a));
    });
    if (archive.contains(folder + "/dougherty_rate"))
      particles.dougherty_rate = archive.number(folder + "/dougherty_rate");
    if (archive.contains(folder + "/background")) {
      const auto values =
          archive.array(folder + "/background", {mode_count(particles.basis)}).values();
      particles.background.assign(values.begin(), values.end());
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
  plasma.drivers = read_drivers(archive, plasma.grid.size(), axis_count<Basis>);
  return plasma;
}

template <class Integrator>
concept HasTolerance = std::convertible_to<decltype(&Integrator::tolerance), double Integrator::*>;

/// An integrator whose only settings are `double dt` and, if it likes, `double tolerance`.
template <class Integrator>
concept PlainIntegrator = std::is_aggregate_v<Integrator> &&
                          std::convertible_to<decltype(&Integrator::dt), double Integrator::*> &&
                          sizeof(Integrator) == (HasTolerance<Integrator> ? 2 : 1) * sizeof(double);

/// The name and the settings. An integrator whose method is chosen at run time specialises it.
template <class Integrator>
struct StoredIntegrator {
  static constexpr bool fits = PlainIntegrator<Integrator>;

  static void store(Archive& archive, const Integrator& integrator) {
    archive.set_text("integrator", std::string(Integrator::name));
    archive.set_number("dt", integrator.dt);
    if constexpr (HasTolerance<Integrator>) archive.set_number("tolerance", integrator.tolerance);
  }

  static Integrator read(const Archive& archive) {
    require_policy(archive, "integrator", Integrator::name);
    Integrator integrator{};
    integrator.dt = archive.number("dt");
    if constexpr (HasTolerance<Integrator>) integrator.tolerance = archive.number("tolerance");
    return integrator;
  }
};

}  // namespace kinrom::detail
