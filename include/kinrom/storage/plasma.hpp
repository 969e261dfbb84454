// The parameters of a run, to and from an Archive: its species, the kind of its field, and its
// integrator's settings.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/dynamics/splitting.hpp>
#include <kinrom/integrator/concept.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/policies.hpp>

namespace kinrom::detail {

/// A reduced run may have another box than its model, whose grid the archive holds.
inline void store_own_lengths(Archive& archive, const Grid& grid, const Grid& trained) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points > 1 && grid.axis(a).length != trained.axis(a).length)
      archive.set_number(component("plasma/length", a), grid.axis(a).length);
  }
}

inline Grid read_own_grid(const Archive& archive) {
  Grid grid = read_grid(archive);
  const std::array lengths{&grid.length, &grid.y.length, &grid.z.length};
  for (std::size_t a = 0; a < 3; ++a) {
    if (archive.contains(component("plasma/length", a)))
      *lengths[a] = archive.number(component("plasma/length", a));
  }
  return grid;
}

template <VelocityBasis Basis, class AnyArchive>
void transfer_species(AnyArchive& archive, const std::string& folder, auto& species) {
  transfer(archive, folder + "charge", species.charge);
  transfer(archive, folder + "mass", species.mass);
  transfer(archive, folder + "collision_rate", species.collision_rate);
  if (species.dougherty_rate > 0 || archive.contains(folder + "dougherty_rate"))
    transfer(archive, folder + "dougherty_rate", species.dougherty_rate);
  for_each_axis(species.basis, [&]<class Axis>(std::size_t a, Axis& axis) {
    transfer(archive, folder + "basis/" + name_on_axis<Basis>("modes", a), axis.modes,
             limits::modes);
    for (const auto& [name, member] : Axis::parameters)
      transfer(archive, folder + "basis/" + name_on_axis<Basis>(name, a), axis.*member);
  });
  if (archive.contains(folder + "background") || !species.background.empty()) {
    if constexpr (std::is_const_v<AnyArchive>) {
      const auto values =
          archive.array(folder + "background", {mode_count(species.basis)}).values();
      species.background.assign(values.begin(), values.end());
    } else {
      store_list(archive, folder + "background", "mode_by_degree", species.background);
    }
  }
  if (!is_stored(archive, folder + "maxwellian", species.maxwellian)) return;
  transfer(archive, folder + "maxwellian/density", species.maxwellian->density);
  transfer(archive, folder + "maxwellian/thermal_speed", species.maxwellian->thermal_speed);
  transfer(archive, folder + "maxwellian/drift", species.maxwellian->drift);
  transfer(archive, folder + "maxwellian/perturbation", species.maxwellian->perturbation);
  transfer(archive, folder + "maxwellian/harmonic", species.maxwellian->harmonic, limits::points);
}

template <VelocityBasis Basis>
void transfer_parameters(auto& archive, auto& plasma) {
  transfer_optional(archive, "plasma/light_speed", plasma.light_speed);
  for (std::size_t a = 0; a < 3; ++a) {
    if (has_magnetic(axis_count<Basis>, a))
      transfer(archive, text("plasma/background_", axis_names[a]), plasma.background[a]);
  }
  for (std::size_t s = 0; s < plasma.species.size(); ++s)
    transfer_species<Basis>(archive, item("plasma", s) + '/', plasma.species[s]);
}

/// All but the grid, which a model in the same archive may have stored.
template <VelocityBasis Basis>
void store_species(Archive& archive, const Plasma<Basis>& plasma) {
  transfer_parameters<Basis>(archive, plasma);
  // Of a driver only the shape: its amplitude is a callable, which the user must give again.
  const Index points = to_index(plasma.grid.size());
  for (std::size_t i = 0; i < plasma.drivers.size(); ++i) {
    const Eigen::Map<const Matrix> shape(plasma.drivers[i].shape.data(), padded(points),
                                         axis_count<Basis>);
    store_columns(archive, item("plasma/drivers", i), {"axis", "point"}, shape.topRows(points));
  }
}

/// Which terms a host has attached. Their functions, like a driver's, must be given again.
template <VelocityBasis Basis>
void store_host_terms(Archive& archive, const Plasma<Basis>& plasma) {
  if (plasma.host.field) archive.set_count("plasma/attached_field", 1);
  if (axis_count<Basis> > 1 && plasma.pushes_every_axis)
    archive.set_count("plasma/pushes_every_axis", 1);
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    if (plasma.host.has_source(s)) archive.set_count(item("plasma", s) + "/attached_source", 1);
  }
}

template <VelocityBasis Basis>
void read_host_terms(const Archive& archive, Plasma<Basis>& plasma) {
  const auto is_set = [&](const std::string& name) {
    return archive.contains(name) && archive.count(name, 0, 1) == 1;
  };
  if (is_set("plasma/attached_field")) plasma.host.field.emplace();
  plasma.pushes_every_axis = is_set("plasma/pushes_every_axis");
  for (std::size_t s = 0; s < plasma.species.size(); ++s) {
    if (!is_set(item("plasma", s) + "/attached_source")) continue;
    plasma.host.sources.resize(s + 1);
    plasma.host.sources[s].emplace();
  }
}

template <VelocityBasis Basis>
Plasma<Basis> read_plasma(const Archive& archive, std::size_t species,
                          const std::shared_ptr<const Ranks>& ranks = nullptr) {
  Plasma<Basis> plasma{read_own_grid(archive)};
  plasma.ranks = ranks;
  plasma.species.resize(species);
  transfer_parameters<Basis>(archive, plasma);
  blame(archive, [&] { validate(plasma); });
  plasma.drivers.resize(item_count(archive, "plasma/drivers"));
  for (std::size_t i = 0; i < plasma.drivers.size(); ++i) {
    const Matrix shape = with_padding(
        read_columns(archive, item("plasma/drivers", i), axis_count<Basis>, plasma.grid.size()));
    plasma.drivers[i].shape.assign(shape.data(), shape.data() + shape.size());
  }
  read_host_terms(archive, plasma);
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
  static constexpr bool has_stages = std::same_as<Integrator, ForceGradient>;
  static constexpr bool fits = PlainIntegrator<Integrator> || has_stages;

  static void store(Archive& archive, const Integrator& integrator) {
    archive.set_text("integrator", std::string(Integrator::name));
    archive.set_number("dt", integrator.dt);
    if constexpr (has_stages) archive.set_count("stages", integrator.stages);
    if constexpr (HasTolerance<Integrator>) archive.set_number("tolerance", integrator.tolerance);
  }

  static Integrator read(const Archive& archive) {
    require_policy(archive, "integrator", Integrator::name);
    Integrator integrator{};
    integrator.dt = archive.number("dt");
    if constexpr (has_stages) integrator.stages = int(archive.count("stages", 2, 4));
    if constexpr (HasTolerance<Integrator>) integrator.tolerance = archive.number("tolerance");
    return integrator;
  }
};

}  // namespace kinrom::detail
