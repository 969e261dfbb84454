// What a host code needs: readings into its own arrays, new coefficients, and its terms in a step.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>

#include "bind_problems.hpp"
#include "threads.hpp"

namespace kinrom::python {

using Output = nb::ndarray<double, nb::c_contig, nb::device::cpu>;

/// A Stage lives for one call, but Python may keep what refers to it.
struct StageLoan {
  const Stage* stage = nullptr;
};

inline const Stage& readable(const StageLoan& loan) {
  if (loan.stage != nullptr) return *loan.stage;
  throw std::logic_error("kinrom: a stage can be read only during the call that it was given to");
}
inline const AnySolver& readable(const AnySolver& solver) { return Claim::read(solver); }

/// Writes term(stage, rows), an array [row, x], into `out`.
inline void call_term(const Callable& term, const Stage& stage, std::span<double> out) {
  const Acquired gil;
  const nb::object lent = nb::cast(StageLoan{&stage});
  const struct Recall {
    StageLoan* loan;
    ~Recall() { loan->stage = nullptr; }
  } recall{nb::cast<StageLoan*>(lent)};
  const auto values = term.call<Input<2>>(lent, out.size() / stage.grid().size());
  detail::require_room(out, values.size());
  std::copy_n(values.data(), out.size(), out.data());
}

template <class Source, class... Bases>
void bind_readings(nb::class_<Source, Bases...>& source) {
  source.def("time", [](const Source& self) { return readable(self).time(); })
      .def("invariants", [](const Source& self) { return flatten(readable(self).invariants()); })
      .def("applied_field",
           [](const Source& self, std::size_t axis) {
             return to_numpy(readable(self).applied_field(axis));
           })
      .def("read", [](const Source& self, Reading reading, std::size_t species, std::size_t axis,
                      const Output& out) {
        const std::span values(out.data(), out.size());
        if constexpr (std::same_as<Source, StageLoan>) {
          read_from(readable(self), reading, species, axis, values);
        } else {
          readable(self).read(reading, species, axis, values);
        }
      });
}

inline void bind_host(nb::module_& module, nb::class_<AnySolver, Saveable>& solver) {
  nb::enum_<Reading>(module, "Reading")
      .value("electric", Reading::electric)
      .value("magnetic", Reading::magnetic)
      .value("density", Reading::density)
      .value("momentum", Reading::momentum)
      .value("energy", Reading::energy)
      .value("coefficients", Reading::coefficients);
  nb::class_<StageLoan> stage(module, "Stage");
  stage.def("grid", [](const StageLoan& self) { return flatten(readable(self).grid()); });
  bind_readings(stage);
  bind_readings(solver);
  solver
      .def("set_coefficients",
           [](AnySolver& self, std::size_t species, const Input<2>& given) {
             const Claim claim(&self);
             const auto values = to_tensor<2>(given);
             return without_gil([&] { return self.set_coefficients(species, values); });
           })
      .def("attach_field",
           [](AnySolver& self, const std::optional<nb::callable>& function) {
             const Claim claim(&self);
             if (!function) return self.attach_field({});
             self.attach_field([term = Callable(*function)](const Stage& at, std::span<double> e) {
               call_term(term, at, e);
             });
           })
      .def("attach_source",
           [](AnySolver& self, std::size_t species, const std::optional<nb::callable>& function) {
             const Claim claim(&self);
             if (!function) return self.attach_source(species, {});
             self.attach_source(species, [term = Callable(*function)](const Stage& at, auto& rate) {
               call_term(term, at, {rate.data(), rate.size()});
             });
           });
}

}  // namespace kinrom::python
