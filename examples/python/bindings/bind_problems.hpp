// The making of problems, and the plain values that pass as tuples.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "callables.hpp"
#include "engine.hpp"

namespace kinrom::python {

using FlatGrid = std::tuple<double, std::size_t, double, std::size_t, double, std::size_t>;
using FlatProfile = std::variant<std::array<double, 3>, nb::callable>;
using FlatDrivers = std::vector<std::pair<FlatProfile, nb::callable>>;
using FlatSpecies = std::tuple<double, double, AnyBasis, double, InitialCondition*, double, bool>;
using FlatIntegrator = std::tuple<std::string, double, double, int>;

inline Grid grid_of(const FlatGrid& flat) {
  const auto [x, nx, y, ny, z, nz] = flat;
  return {x, nx, {y, ny}, {z, nz}};
}

inline FlatGrid flatten(const Grid& grid) {
  return {grid.length, grid.points, grid.y.length, grid.y.points, grid.z.length, grid.z.points};
}

inline auto flatten(const ParameterRange& range) {
  return std::tuple(range.species, range.name, range.min, range.max);
}

inline auto flatten(const Invariants& all) {
  return std::tuple(all.mass, all.momentum, all.energy, all.momentum_y, all.momentum_z);
}

inline AnyIntegrator integrator_of(const FlatIntegrator& flat,
                                   const std::atomic<bool>* stop = nullptr) {
  return {std::get<0>(flat), std::get<1>(flat), std::get<2>(flat), std::get<3>(flat), stop};
}

template <class T>
Profile<T> profile_of(const FlatProfile& flat, const FlatGrid& grid) {
  if (const auto* function = std::get_if<nb::callable>(&flat))
    return tabulated<T>(Callable(*function), grid_of(grid));
  const auto& value = std::get<0>(flat);
  if constexpr (std::is_same_v<T, double>) {
    return value[0];
  } else {
    return {value[0], value[1], value[2]};
  }
}

inline std::vector<Driver> drivers_of(const FlatDrivers& flat, const FlatGrid& grid) {
  std::vector<Driver> drivers;
  for (const auto& [shape, amplitude] : flat) {
    drivers.push_back({profile_of<Vector>(shape, grid),
                       [own = Callable(amplitude)](double t) { return own.call<double>(t); }});
  }
  return drivers;
}

inline void bind_problems(nb::module_& module) {
  nb::class_<InitialCondition>(module, "Initial")
      .def_static(
          "maxwellian",
          [](double density, double speed, double drift, double perturbation, int harmonic) {
            return InitialCondition(Maxwellian{density, speed, drift, perturbation, harmonic});
          })
      .def_static("local",
                  [](const FlatGrid& grid, const FlatProfile& density, const FlatProfile& drift,
                     const FlatProfile& speed) {
                    return InitialCondition(LocalMaxwellian{profile_of<double>(density, grid),
                                                            profile_of<Vector>(drift, grid),
                                                            profile_of<Vector>(speed, grid)});
                  })
      .def_static("distribution",
                  [](const nb::callable& f, bool vectors) {
                    return vectors ? InitialCondition(Vectorized<const Vector&>::of(Callable(f)))
                                   : InitialCondition(Vectorized<double>::of(Callable(f)));
                  })
      .def_static("coefficients",
                  [](const Input<2>& c) { return InitialCondition(to_tensor<2>(c)); });

  nb::class_<AnyProblem>(module, "Problem")
      .def_static(
          "make",
          [](const FlatGrid& grid, const std::vector<FlatSpecies>& species) {
            AnyProblem problem{grid_of(grid), {}, {}, {}};
            for (const auto& [charge, mass, basis, rate, initial, dougherty, keep] : species) {
              problem.species.push_back({charge, mass, {}, rate, *initial, {dougherty}, keep});
              problem.bases.push_back(basis);
            }
            return problem;
          })
      .def("set_fields", [](AnyProblem& problem, std::optional<double> light_speed,
                            const std::array<double, 3>& b0, const FlatProfile& magnetic,
                            const FlatProfile& electric, const FlatDrivers& drivers) {
        const FlatGrid grid = flatten(problem.grid);
        problem.fields = {light_speed,
                          {b0[0], b0[1], b0[2]},
                          profile_of<Vector>(magnetic, grid),
                          profile_of<Vector>(electric, grid),
                          drivers_of(drivers, grid)};
      });

  module.def("coordinates", [](double length, std::size_t points) {
    return to_numpy(Grid{length, points}.coordinates());
  });
}

}  // namespace kinrom::python
