// Solvers, and the running of them under observers.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <tuple>
#include <utility>
#include <vector>

#include "bind_problems.hpp"
#include "threads.hpp"

namespace kinrom::python {

/// Observers, each with its stride: those of the library, which need no GIL, and callables of no
/// arguments.
class Observers {
 public:
  using Flat = std::vector<std::pair<std::size_t, nb::object>>;

  Observers(const AnySolver& solver, const Flat& flat) : solver_(solver) {
    for (const auto& [stride, object] : flat) each_.emplace_back(stride, observer_of(object));
  }

  void operator()() const {
    for (const auto& [stride, observe] : each_) {
      if (solver_.steps() % stride == 0) observe();
    }
  }

 private:
  template <class Observer>
  Observer* claimed(const nb::object& object) {
    if (!nb::isinstance<Observer>(object)) return nullptr;
    auto* observer = nb::cast<Observer*>(object);
    claims_.emplace_back(observer);
    return observer;
  }

  std::function<void()> observer_of(const nb::object& object) {
    if (auto* own = claimed<Recorder>(object)) return [this, own] { solver_.record(*own); };
    if (auto* own = claimed<FileRecorder>(object)) return [this, own] { solver_.record(*own); };
    if (auto* own = claimed<AnyTrainer>(object)) return [this, own] { own->take(solver_); };
    return [own = Callable(object)] { own.call(); };
  }

  const AnySolver& solver_;
  std::deque<Claim> claims_;
  std::vector<std::pair<std::size_t, std::function<void()>>> each_;
};

inline void bind_running(nb::class_<AnySolver, Saveable>& solver) {
  solver
      .def("step",
           [](AnySolver& self) {
             const Claim claim(&self);
             const nb::gil_scoped_release released;
             if (sweep_stop != nullptr && *sweep_stop) throw Stopped{};
             self.step();
           })
      .def("advance_to",
           [](AnySolver& self, double until, const Observers::Flat& flat,
              const std::optional<nb::callable>& report) {
             const Poll poll(report ? nb::handle(*report) : nb::none());
             const Claim claim(&self);
             const Observers observers(self, flat);
             const nb::gil_scoped_release released;
             self.advance_to(until, flat.empty() ? std::function<void()>() : std::cref(observers),
                             poll);
           })
      .def("show", [](const AnySolver& self,
                      const Observers::Flat& flat) { Observers(Claim::read(self), flat)(); })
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
  nb::enum_<Quantity>(module, "Quantity")
      .value("electric", Quantity::electric)
      .value("magnetic", Quantity::magnetic)
      .value("applied", Quantity::applied)
      .value("density", Quantity::density)
      .value("momentum", Quantity::momentum)
      .value("energy", Quantity::energy);

  nb::class_<AnySolver, Saveable> solver(module, "Solver");
  bind_running(solver);
  solver.def("copy", reading(&AnySolver::copy))
      .def("lifted", reading(&AnySolver::lifted))
      .def("time", reading(&AnySolver::time))
      .def("steps", reading(&AnySolver::steps))
      .def("basis", reading(&AnySolver::basis))
      .def("light_speed", reading(&AnySolver::light_speed))
      .def("degrees_of_freedom", reading(&AnySolver::degrees_of_freedom))
      .def("on_grid", reading(&AnySolver::on_grid))
      .def("coefficients", reading(&AnySolver::coefficients))
      .def("projection_error", reading(&AnySolver::projection_error))
      .def("file_recorder", reading(&AnySolver::file_recorder))
      .def("error_indicator", reading(&AnySolver::error_indicator))
      .def("model", reading(&AnySolver::model))
      .def("grid", [](const AnySolver& self) { return flatten(self.grid()); })
      .def("invariants",
           [](const AnySolver& self) { return flatten(Claim::read(self).invariants()); })
      .def("supplied", [](const AnySolver& self) { return flatten(Claim::read(self).supplied()); })
      .def("integrator",
           [](const AnySolver& self) {
             const AnyIntegrator own = self.integrator();
             return FlatIntegrator(own.name, own.dt, own.tolerance);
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
