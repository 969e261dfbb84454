// What a series file says of a run: once, at each entry of the time series, and in each frame.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/crc32.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/solver.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/plasma.hpp>
#include <kinrom/storage/policies.hpp>

namespace kinrom::detail {

/// The policies and parameters, which tell one run from another.
template <std::size_t N, class Basis, class Stencil, class Integrator, class Projector>
Archive describe_run(const Solver<N, Basis, Stencil, Integrator, Projector>& solver) {
  Archive archive;
  store_policies<N, Basis, Stencil>(archive);
  store_solver_policies<Integrator, Projector>(archive);
  store_grid(archive, solver.grid());
  store_species(archive, Access::inside(solver).dynamics.plasma());
  store_settings(archive, solver.integrator());
  return archive;
}

/// Null unless the solver runs a reduced model.
template <class Solver>
std::shared_ptr<const ModelData> model_of(const Solver& solver) {
  if constexpr (requires { solver.model(); }) {
    const auto model = solver.model();
    return Access::inside(model).data;
  }
  return nullptr;
}

/// Tells one model from another. It covers only what every file of a model gives back bit for bit,
/// so neither the modes nor the padding. Series store it, so it must not change.
inline std::uint32_t model_checksum(const ModelData& model) {
  std::uint32_t crc = 0;
  const auto add = [&](const Matrix& values) {
    crc = checksum(std::as_bytes(std::span(values.data(), to_size(values.size()))), crc);
  };
  add(Eigen::Vector2d(double(model.fluid_moments), model.window.value_or(0)));
  add(model.field_modes.topRows(to_index(model.grid.size())));
  for (const SpeciesModel& species : model.species) {
    for (const Window& window : species.windows) {
      add(window.singular_values);
      add(window.galerkin.streaming.topRows(window.rank()));
    }
  }
  return crc;
}

inline void set_profile(Archive& record, const std::string& name, const Vector& values) {
  record.set_array(name, {to_size(values.size())}, {"x"},
                   std::vector<double>(values.data(), values.data() + values.size()));
}

template <class Solver>
Archive series_record(const Solver& solver) {
  Archive record;
  const auto set = [&](const char* name, double value) { record.set_array(name, {}, {}, {value}); };
  const Invariants invariants = solver.invariants();
  const Vector field = solver.electric_field();
  set("time", solver.time());
  set("mass", invariants.mass);
  set("momentum", invariants.momentum);
  set("energy", invariants.energy);
  set("field_energy", solver.grid().spacing() * field.squaredNorm() / 2);
  if constexpr (requires { solver.error_indicator(); }) {
    set("error_indicator", solver.error_indicator());
  }
  set_profile(record, "field", field);
  return record;
}

template <class Solver>
Archive frame_record(const Solver& solver, bool with_coefficients) {
  Archive record;
  record.set_array("time", {}, {}, {solver.time()});
  for (std::size_t s = 0; s < Solver::species_count; ++s) {
    const std::string folder = std::to_string(s);
    set_profile(record, folder + "/density", solver.density(s));
    set_profile(record, folder + "/momentum_density", solver.momentum_density(s));
    set_profile(record, folder + "/energy_density", solver.energy_density(s));
    if (!with_coefficients) continue;
    const auto c = solver.coefficients(s);
    record.set_array(folder + "/coefficients", {c.shape(0), c.shape(1)}, {"mode", "x"},
                     std::vector<double>(c.data(), c.data() + c.size()));
  }
  return record;
}

/// The first column in which two records of a table show different states. Another build may have
/// made one, so round-off does not count. The field and the momentum may be nothing but round-off,
/// and are held against what the whole energy could make of them.
inline std::optional<std::string> differing_column(const Archive& a, const Archive& b,
                                                   const Grid& grid) {
  constexpr double tolerance = 1e-8;
  const auto values = [](const Archive& record, const std::string& name) {
    return as_vector(std::get<Archive::Array>(record.entries().at(name)).values());
  };
  const auto size = [&](const std::string& name) { return values(a, name).stableNorm(); };
  for (const auto& [name, entry] : a.entries()) {
    double scale = 0;
    if (name == "field") {
      scale = std::sqrt(2 * size("energy") / grid.spacing());
    } else if (name == "momentum") {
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
