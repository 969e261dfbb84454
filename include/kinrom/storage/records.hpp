// What a series file says of a run: once, at each entry of the time series, and in each frame.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/crc32.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/run_view.hpp>

namespace kinrom::detail {

/// Tells one model from another. It covers only what every file of a model gives back bit for bit,
/// so neither the modes nor the padding. Series store it, so it must not change.
inline std::uint32_t model_checksum(const ModelData& model) {
  std::uint32_t crc = 0;
  const auto add = [&](const Matrix& values) {
    crc = checksum(std::as_bytes(std::span(values.data(), to_size(values.size()))), crc);
  };
  add(Matrix{{double(model.fluid_moments), model.window.value_or(0)}});
  add(model.field_modes.topRows(to_index(model.grid.size())));
  for (const SpeciesModel& species : model.species) {
    for (const Window& window : species.windows) {
      add(window.singular_values);
      add(window.galerkin.streaming.topRows(window.rank()));
    }
  }
  return crc;
}

/// Values on the grid get an axis for each of the grid's, after any in `shape` and `axes`.
inline void set_on_grid(Archive& record, const std::string& name, const Grid& grid,
                        std::span<const double> values, Archive::Shape shape = {},
                        Archive::Axes axes = {}) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points == 1) continue;
    shape.push_back(grid.axis(a).points);
    axes.emplace_back(axis_names[a]);
  }
  record.set_array(name, std::move(shape), std::move(axes), {values.begin(), values.end()});
}

inline void store_coordinates(Archive& archive, const Grid& grid) {
  for (std::size_t a = 0; a < 3; ++a) {
    if (grid.axis(a).points == 1) continue;
    const Vector x = line_of(grid, a).coordinates();
    const std::string name = text("grid/", axis_names[a]);
    archive.set_array(name, {grid.axis(a).points}, {axis_names[a]},
                      {x.data(), x.data() + x.size()});
  }
}

inline Archive series_record(const RunView& solver) {
  Archive record;
  const auto set = [&](const std::string& name, double value) {
    record.set_array(name, {}, {}, {value});
  };
  const Grid grid = solver.grid();
  const std::size_t axes = solver.velocity_axes();
  const auto add_field = [&](const std::string& name, const Vector& field) {
    set_on_grid(record, name, grid, values_of(field));
    return grid.cell() * field.squaredNorm() / 2;
  };
  const Invariants invariants = solver.invariants();
  const std::array momentum{invariants.momentum, invariants.momentum_y, invariants.momentum_z};
  const std::optional<double> c = solver.light_speed();
  double electric = 0;
  double magnetic = 0;
  for (std::size_t a = 0; a < 3; ++a) {
    if (a < axes) set(component("momentum", a), momentum[a]);
    if (a < (c ? axes : dimensions(grid)))
      electric += add_field(component("field", a), solver.electric_field(a));
    if (c && has_magnetic(axes, a))
      magnetic += add_field(text("magnetic_field_", axis_names[a]), solver.magnetic_field(a));
  }
  set("time", solver.time());
  set("mass", invariants.mass);
  set("energy", invariants.energy);
  set("field_energy", electric);
  if (c) set("magnetic_energy", *c * *c * magnetic);
  if (const auto indicator = solver.error_indicator()) set("error_indicator", *indicator);
  return record;
}

inline Archive frame_record(const RunView& solver, bool with_coefficients) {
  Archive record;
  record.set_array("time", {}, {}, {solver.time()});
  const std::size_t axes = solver.velocity_axes();
  for (std::size_t s = 0; s < solver.species_count(); ++s) {
    const std::string folder = std::to_string(s) + '/';
    const auto set = [&](const std::string& name, const Vector& values) {
      set_on_grid(record, folder + name, solver.grid(), values_of(values));
    };
    set("density", solver.density(s));
    set("energy_density", solver.energy_density(s));
    Archive::Shape modes;
    Archive::Axes names;
    for (std::size_t a = 0; a < axes; ++a) {
      set(component("momentum_density", a), solver.momentum_density(s, a));
      modes.push_back(solver.mode_counts(s)[a]);
      names.push_back(axes == 1 ? "mode" : text("mode_", axis_names[a]));
    }
    if (!with_coefficients) continue;
    const auto c = solver.coefficients(s);
    set_on_grid(record, folder + "coefficients", solver.grid(), {c.data(), c.size()}, modes, names);
  }
  return record;
}

/// The first column in which two records of a table show different states. Another build may have
/// made one, so round-off does not count. The field and the momentum may be nothing but round-off,
/// and are held against what the whole energy could make of them.
inline std::optional<std::string> differing_column(const Archive& a, const Archive& b,
                                                   const Grid& grid, double light_speed) {
  constexpr double tolerance = 1e-8;
  const auto values = [](const Archive& record, const std::string& name) {
    return as_vector(std::get<Archive::Array>(record.entries().at(name)).values());
  };
  const auto size = [&](const std::string& name) { return values(a, name).stableNorm(); };
  for (const auto& [name, entry] : a.entries()) {
    double scale = 0;
    if (const bool magnetic = name.starts_with("magnetic_field");
        magnetic || (name.starts_with("field") && name != "field_energy")) {
      scale = std::sqrt(2 * size("energy") / grid.cell()) / (magnetic ? light_speed : 1);
    } else if (name.starts_with("momentum")) {
      scale = std::sqrt(2 * size("energy")) * std::sqrt(size("mass"));
    } else if (name == "time" || name == "mass" || name == "energy" || name.ends_with("/density") ||
               name.ends_with("/energy_density") || name.ends_with("/coefficients")) {
      scale = size(name);
    } else {
      continue;
    }
    if ((values(a, name) - values(b, name)).stableNorm() > tolerance * scale) return name;
  }
  return std::nullopt;
}

}  // namespace kinrom::detail
