// Solvers, and the running of them under observers.
#pragma once

#include <cstddef>
#include <functional>
#include <tuple>
#include <vector>

#include "bind_host.hpp"
#include "bind_problems.hpp"
#include "observers.hpp"
#include "threads.hpp"

namespace kinrom::python {

inline void bind_running(nb::class_<AnySolver, Saveable>& solver) {
  solver
      .def("step",
           [](AnySolver& self, std::optional<double> h) {
             const Claim claim(&self);
             if (sweep_stop != nullptr && *sweep_stop) throw Stopped{};
             without_gil([&] { self.step(h.value_or(self.integrator().dt)); });
           })
      .def("advance_to",
           [](AnySolver& self, double until, const Observers::Flat& flat,
              const std::optional<nb::callable>& report) {
             const Poll poll(report ? nb::handle(*report) : nb::none());
             const Claim claim(&self);
             const Observers observers(self, flat);
             without_gil([&] {
               self.advance_to(until, flat.empty() ? std::function<void()>() : std::cref(observers),
                               poll);
             });
           })
      .def("show",
           [](const AnySolver& self, const Observers::Flat& flat) {
             Observers(Claim::read(self), flat)();
             Warnings::deliver();
           })
      .def("attach_drivers",
           [](AnySolver& self, const FlatDrivers& drivers) {
             const Claim claim(&self);
             self.attach_drivers(drivers_of(drivers, flatten(self.grid())));
           })
      .def("attach_modes", [](AnySolver& self, const AnyModel& whole) {
        const Claim claim(&self);
        self.attach_modes(whole);
      });
}

inline void bind_solvers(nb::module_& module) {
  nb::class_<AnySolver, Saveable> solver(module, "Solver");
  bind_running(solver);
  bind_host(module, solver);
  solver.def("copy", reading(&AnySolver::copy))
      .def("lifted", reading(&AnySolver::lifted))
      .def("steps", reading<AnySolver>(&AnySolver::steps))
      .def("basis", reading(&AnySolver::basis))
      .def("light_speed", reading<AnySolver>(&AnySolver::light_speed))
      .def("degrees_of_freedom", reading(&AnySolver::degrees_of_freedom))
      .def("boundary_share", reading(&AnySolver::boundary_share))
      .def("projection_error", reading(&AnySolver::projection_error))
      .def("error_indicator", reading<AnySolver>(&AnySolver::error_indicator))
      .def("model", reading(&AnySolver::model))
      .def("grid", [](const AnySolver& self) { return flatten(self.grid()); })
      .def("supplied", [](const AnySolver& self) { return flatten(Claim::read(self).supplied()); })
      .def("integrator",
           [](const AnySolver& self) {
             const AnyIntegrator own = self.integrator();
             return FlatIntegrator(own.name, own.dt, own.tolerance, own.stages);
           })
      .def("iterations",
           [](const AnySolver& self) {
             const auto [evaluations, newton_steps, newton, krylov] =
                 Claim::read(self).iterations();
             return std::tuple(evaluations, newton_steps, newton, krylov);
           })
      .def("resolution",
           [](const AnySolver& self, std::size_t species) {
             const auto [velocity, space, least, most] = Claim::read(self).resolution(species);
             return std::tuple(velocity, space, least, most);
           })
      .def("local_residuals",
           [](const AnySolver& self, std::size_t species) {
             const auto left = Claim::read(self).local_residuals(species);
             if (!left) return std::vector<Array>();
             return std::vector{to_numpy(left->mass), to_numpy(left->momentum),
                                to_numpy(left->energy)};
           })
      .def("extrapolations", [](const AnySolver& self) {
        nb::list all;
        for (const Extrapolation& one : Claim::read(self).extrapolations())
          all.append(nb::make_tuple(flatten(one.trained), one.value));
        return all;
      });
}

}  // namespace kinrom::python
