// Recorders, and what is measured from them.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "bind_problems.hpp"
#include "observers.hpp"
#include "threads.hpp"

namespace kinrom::python {

template <class... Stencils>
double wavenumber_by_name(std::string_view name, double k, double spacing) {
  for (const auto& [own, of] :
       {std::pair(std::string_view(Stencils::name), &modified_wavenumber<Stencils>)...}) {
    if (own == name) return of(k, spacing);
  }
  detail::refuse("there is no stencil ", name);
}

inline auto members_of(Recorder& history) {
  return history.with_members({}, [](auto&... members) { return std::tie(members...); });
}

template <class... Members>
std::tuple<Members...> values_of(std::tuple<Members&...> references);
using Contents = decltype(values_of(members_of(std::declval<Recorder&>())));

inline auto fit_parts(const Input<1>& time, const Input<1>& real,
                      const std::optional<Input<1>>& imaginary, double from, double until,
                      bool peaks) {
  std::vector<std::complex<double>> mode;
  for (std::size_t i = 0; imaginary && i < real.size(); ++i)
    mode.emplace_back(real.data()[i], imaginary->data()[i]);
  const FitOptions options{from, until, peaks};
  const RateFit fit = imaginary ? detail::fit_wave(to_tensor<1>(time), mode, options)
                                : fit_rate(to_tensor<1>(time), to_tensor<1>(real), options);
  return std::tuple(fit.gamma, fit.omega, fit.points);
}

inline void bind_diagnostics(nb::module_& module) {
  using History = const Recorder&;
  nb::class_<Recorder>(module, "Recorder")
      .def(nb::init<>())
      .def("contents",
           [](Recorder& self) {
             Claim::read(self);
             return Contents(members_of(self));
           })
      .def_static("restored",
                  [](Contents contents) {
                    Recorder made;
                    members_of(made) = std::move(contents);
                    return made;
                  })
      .def("axes_and_light_speed",
           [](Recorder& self) {
             Claim::read(self);
             return std::pair(std::get<6>(members_of(self)), std::get<7>(members_of(self)));
           })
      .def("grid", [](History self) { return flatten(Claim::read(self).grid()); })
      .def("size", reading(&Recorder::size))
      .def("species", reading(&Recorder::species))
      .def("time", reading(&Recorder::time))
      .def("mass", reading(&Recorder::mass))
      .def("momentum", reading(&Recorder::momentum))
      .def("energy", reading(&Recorder::energy))
      .def("field", reading(&Recorder::field))
      .def("magnetic_field", reading(&Recorder::magnetic_field))
      .def("density", reading(&Recorder::density))
      .def("field_amplitude", reading(&Recorder::field_amplitude))
      .def("field_mode",
           [](History self, std::size_t harmonic) {
             std::vector<double> parts;  // real and imaginary in turn, as NumPy keeps them
             for (const std::complex<double>& z : Claim::read(self).field_mode(harmonic))
               parts.insert(parts.end(), {z.real(), z.imag()});
             return to_numpy(std::move(parts));
           })
      .def("kinetic_energy", reading(&Recorder::kinetic_energy))
      .def("field_energy", reading(&Recorder::field_energy))
      .def("magnetic_energy", reading(&Recorder::magnetic_energy));

  nb::class_<DampingLoss>(module, "DampingLoss")
      .def(nb::init<>())
      .def("species", reading(&DampingLoss::species))
      .def("share", reading(&DampingLoss::share));

  nb::class_<FileRecorderOptions>(module, "FileRecorderOptions")
      .def(nb::init<std::size_t, std::size_t, bool, bool>());
  nb::class_<Series>(module, "FileRecorder")
      .def(nb::init<const std::filesystem::path&, const AnySolver&, const FileRecorderOptions&>())
      .def("flush", &Series::flush)
      .def("close", &Series::close);

  module.def("field_error", [](History run, History reference) {
    return field_error(Claim::read(run), Claim::read(reference));
  });
  module.def("density_error",
             [](History run, History reference, const std::vector<std::size_t>& species) {
               return density_error(Claim::read(run), Claim::read(reference), species);
             });
  module.def("density_error_history", [](History run, History reference,
                                         const std::vector<std::size_t>& species) {
    return to_numpy(density_error_history(Claim::read(run), Claim::read(reference), species));
  });
  module.def("fit_rate", fit_parts, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg());
  module.def("fourier_mode", [](const Input<1>& field, std::size_t harmonic) {
    return fourier_mode(to_vector(field), harmonic);
  });
  module.def("fourier_mode_on",
             [](const Input<1>& field, const FlatGrid& grid, const std::array<int, 3>& harmonics) {
               return fourier_mode(to_vector(field), grid_of(grid), harmonics);
             });
  module.def("modified_wavenumber",
             wavenumber_by_name<Central<2>, Central<4>, Central<6>, Fourier>);
}

}  // namespace kinrom::python
