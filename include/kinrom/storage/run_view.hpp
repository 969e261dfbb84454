// A solver's present state behind virtual functions, so that the code that writes it to a series is
// compiled once, and not for each set of policies.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <type_traits>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/access.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/solver.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/plasma.hpp>
#include <kinrom/storage/policies.hpp>

namespace kinrom::detail {

class RunView {
 public:
  RunView() = default;
  RunView(const RunView&) = default;
  RunView& operator=(const RunView&) = default;
  virtual ~RunView() = default;

  /// The policies and parameters, which tell one run from another.
  virtual Archive description() const = 0;
  virtual std::size_t species_count() const = 0;
  virtual std::size_t velocity_axes() const = 0;
  virtual ModeCounts mode_counts(std::size_t species) const = 0;

  // As a Solver's.
  virtual std::size_t steps() const = 0;
  virtual double time() const = 0;
  virtual Grid grid() const = 0;
  virtual std::optional<double> light_speed() const = 0;
  virtual Invariants invariants() const = 0;
  virtual Vector electric_field(std::size_t axis) const = 0;
  virtual Vector magnetic_field(std::size_t axis) const = 0;
  virtual Vector density(std::size_t species) const = 0;
  virtual Vector momentum_density(std::size_t species, std::size_t axis) const = 0;
  virtual Vector energy_density(std::size_t species) const = 0;
  virtual RowMajorArray<2> coefficients(std::size_t species) const = 0;

  // Empty unless the solver runs a reduced model.
  virtual std::optional<double> error_indicator() const = 0;
  virtual std::shared_ptr<const ModelData> model_data() const = 0;
};

template <std::size_t N, class Basis, class Stencil, class Integrator, class Projector>
Archive describe_run(const Solver<N, Basis, Stencil, Integrator, Projector>& solver) {
  Archive archive;
  store_policies<N, Basis, Stencil>(archive);
  store_projector<Projector>(archive);
  store_grid(archive, solver.grid());
  store_species(archive, Access::inside(solver).dynamics.plasma());
  StoredIntegrator<Integrator>::store(archive, solver.integrator());
  return archive;
}

/// `Held` is a solver or a reference to one. A binding may have an `Interface` with more functions.
template <class Held, class Interface = RunView>
class RunViewOf : public Interface {
 public:
  using Own = std::remove_cvref_t<Held>;

  /// make() returns the solver, which is then not moved. The rest goes to the interface.
  template <std::invocable Make, class... Rest>
  explicit RunViewOf(const Make& make, const Rest&... rest) : Interface(rest...), solver(make()) {}

  Archive description() const final { return describe_run(solver); }
  std::size_t species_count() const final { return Own::species_count; }
  std::size_t velocity_axes() const final { return Own::velocity_axes; }
  ModeCounts mode_counts(std::size_t species) const final {
    return detail::mode_counts(solver.basis(species));
  }

  std::size_t steps() const final { return solver.steps(); }
  double time() const final { return solver.time(); }
  Grid grid() const final { return solver.grid(); }
  std::optional<double> light_speed() const final { return solver.light_speed(); }
  Invariants invariants() const final { return solver.invariants(); }
  Vector electric_field(std::size_t axis) const final { return solver.electric_field(axis); }
  Vector magnetic_field(std::size_t axis) const final { return solver.magnetic_field(axis); }
  Vector density(std::size_t species) const final { return solver.density(species); }
  Vector momentum_density(std::size_t species, std::size_t axis) const final {
    return solver.momentum_density(species, axis);
  }
  Vector energy_density(std::size_t species) const final { return solver.energy_density(species); }
  RowMajorArray<2> coefficients(std::size_t species) const final {
    return solver.coefficients(species);
  }

  std::optional<double> error_indicator() const final {
    if constexpr (requires { solver.error_indicator(); }) return solver.error_indicator();
    return std::nullopt;
  }
  std::shared_ptr<const ModelData> model_data() const final {
    if constexpr (requires { solver.model(); }) {
      const auto model = solver.model();
      return Access::inside(model).data;
    }
    return nullptr;
  }

  Held solver;
};

template <class Solver>
decltype(auto) view_of(const Solver& solver) {
  if constexpr (std::derived_from<Solver, RunView>) {
    return static_cast<const RunView&>(solver);
  } else {
    if (Access::inside(solver).dynamics.domain().is_spread())
      refuse(
          "a FileRecorder cannot observe a run that is spread over ranks: use a Recorder, and "
          "save() the solver");
    return RunViewOf<const Solver&>([&]() -> const Solver& { return solver; });
  }
}

}  // namespace kinrom::detail
