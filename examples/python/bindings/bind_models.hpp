// Reduced models, atlases and trainers.
#pragma once

#include <cstddef>
#include <optional>
#include <tuple>
#include <vector>

#include "bind_problems.hpp"
#include "threads.hpp"

namespace kinrom::python {

/// The last says whether the norm is Norm::distribution.
using FlatTraining = std::tuple<std::optional<std::size_t>, double, std::optional<double>, double,
                                std::size_t, bool>;

inline TrainingOptions training_of(const FlatTraining& flat) {
  const auto [rank, tolerance, window, field, moments, distribution] = flat;
  return {rank,  tolerance, window,
          field, moments,   distribution ? Norm::distribution : Norm::coefficients};
}

/// A model's members do not depend on its template arguments, but for the check of `species`.
inline auto view(const AnyModel& model, std::size_t species = 0) {
  detail::require_index("species", species, std::get<0>(model.engine().policies));
  return ReducedModel<detail::largest_count>(detail::Access{}, model.handle);
}

inline void bind_models(nb::module_& module) {
  using Self = const AnyModel&;
  nb::class_<AnyModel, Saveable>(module, "Model")
      .def("grid", [](Self self) { return flatten(view(self).grid()); })
      .def("in_distribution_norm",
           [](Self self) { return view(self).norm() == Norm::distribution; })
      .def("fluid_moments", [](Self self) { return view(self).fluid_moments(); })
      .def("field_rank", [](Self self) { return view(self).field_rank(); })
      .def("windows", [](Self self) { return view(self).windows(); })
      .def("window_length", [](Self self) { return view(self).window_length(); })
      .def("has_modes", [](Self self) { return view(self).has_modes(); })
      .def("rank", [](Self self, std::size_t s, std::size_t w) { return view(self, s).rank(s, w); })
      .def("singular_values",
           [](Self self, std::size_t s, std::size_t w) {
             return to_numpy(view(self, s).singular_values(s, w));
           })
      .def("modes", [](Self self, std::size_t s,
                       std::size_t w) { return to_numpy(view(self, s).modes(s, w)); })
      .def("without_modes",
           [](Self self) { return erased_model(self.engine(), view(self).without_modes()); })
      .def("with_modes_of",
           [](Self self, Self whole) {
             self.engine().require_own(whole);
             return erased_model(self.engine(), view(self).with_modes_of(view(whole)));
           })
      .def("ranges", [](Self self) {
        const auto model = view(self);
        nb::list all;
        for (const ParameterRange& range : model.ranges()) all.append(flatten(range));
        return all;
      });

  nb::class_<AnyAtlas, Saveable>(module, "Atlas")
      .def("model_for", &AnyAtlas::model_for, nb::call_guard<Released>())
      .def("models", [](const AnyAtlas& self) { return self.data().models.size(); })
      .def("chosen", [](const AnyAtlas& self) { return self.data().chosen; })
      .def("failed", [](const AnyAtlas& self) { return self.data().failed; })
      .def("errors", [](const AnyAtlas& self) { return to_numpy(self.data().errors); })
      .def("converged", [](const AnyAtlas& self) { return self.data().converged; });
}

inline void bind_trainers(nb::module_& module) {
  module.def("validate_training",
             [](const FlatTraining& flat) { detail::validate(training_of(flat)); });

  nb::class_<AnyTrainer, Saveable>(module, "Trainer")
      .def("options",
           [](const AnyTrainer& self) {
             const auto [rank, tolerance, window, field, moments, norm] = self.options();
             return FlatTraining(rank, tolerance, window, field, moments,
                                 norm == Norm::distribution);
           })
      .def("add",
           [](AnyTrainer& self, const AnyProblem& problem, const std::vector<double>& times,
              const std::vector<Input<3>>& arrays) {
             std::vector<xt::xtensor<double, 3>> coefficients;
             coefficients.reserve(arrays.size());
             for (const Input<3>& array : arrays) coefficients.push_back(to_tensor<3>(array));
             const Claim claim(&self);
             without_gil([&] { self.add(problem, times, std::move(coefficients)); });
           })
      .def("merge",
           [](AnyTrainer& self, const AnyTrainer& other) {
             const Claim claim(&self);
             self.merge(Claim::read(other));
           })
      .def("model", [](const AnyTrainer& self, std::optional<std::size_t> rank, double tolerance) {
        const Claim claim(&self, Claim::Reading{});
        return without_gil([&] { return self.model({rank, tolerance}); });
      });
}

}  // namespace kinrom::python
