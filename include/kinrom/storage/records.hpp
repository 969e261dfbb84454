// What a series file says of a run: once, at each entry of the time series, and in each frame.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/eigen.hpp>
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

}  // namespace kinrom::detail
