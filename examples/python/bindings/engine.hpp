// The library's templates behind virtual functions. An Engine is one species count, basis and
// stencil. Nothing here or in the engines knows Python.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <kinrom/diagnostics/model_error.hpp>
#include <kinrom/storage/run_view.hpp>
#include <kinrom/storage/stored.hpp>
#include <kinrom/study/atlas.hpp>
#include <kinrom/study/train.hpp>

#include "any_integrator.hpp"
#include "any_problem.hpp"
#include "compiled_once.hpp"

namespace kinrom::python {

class Engine;

/// What can be saved. Its `kind` is that of its file.
class Saveable {
 public:
  explicit Saveable(const Engine& engine) : engine_(&engine) {}
  Saveable(const Saveable&) = default;
  Saveable& operator=(const Saveable&) = default;
  virtual ~Saveable() = default;

  const Engine& engine() const { return *engine_; }
  virtual std::string_view kind() const = 0;
  /// The archive may refer to this object's arrays.
  virtual void store(detail::Archive& archive, std::optional<bool> modes) const = 0;

 private:
  const Engine* engine_;
};

class AnyModel : public Saveable {
 public:
  AnyModel(const Engine& engine, detail::ModelHandle model)
      : Saveable(engine), handle(std::move(model)) {}
  std::string_view kind() const override { return "model"; }
  void store(detail::Archive& archive, std::optional<bool> modes) const override;

  detail::ModelHandle handle;
};

template <class Model>
AnyModel erased_model(const Engine& engine, const Model& model) {
  return {engine, detail::Access::inside(model)};
}

class AnyAtlas : public Saveable {
 public:
  using Saveable::Saveable;
  virtual const detail::AtlasData& data() const = 0;
  virtual AnyModel model_for(const AnyProblem& problem) const = 0;
};

enum class Reading : std::uint8_t { electric, magnetic, density, momentum, energy, coefficients };

/// Of a solver or a Stage.
template <class State>
void read_from(const State& state, Reading reading, std::size_t species, std::size_t axis,
               std::span<double> out) {
  if (reading == Reading::electric) state.electric_field(out, axis);
  if (reading == Reading::magnetic) state.magnetic_field(out, axis);
  if (reading == Reading::density) state.density(out, species);
  if (reading == Reading::momentum) state.momentum_density(out, species, axis);
  if (reading == Reading::energy) state.energy_density(out, species);
  if (reading == Reading::coefficients) state.coefficients(out, species);
}

class AnySolver : public Saveable, public detail::RunView {
 public:
  using Saveable::Saveable;
  virtual std::unique_ptr<AnySolver> copy() const = 0;

  virtual void step(double h) = 0;
  /// Calls observe() as an observer would be, unless it is empty, and then poll().
  virtual void advance_to(double until, const std::function<void()>& observe,
                          const std::function<void()>& poll) = 0;

  virtual IterationCounts iterations() const = 0;
  virtual AnyBasis basis(std::size_t species) const = 0;
  virtual AnyIntegrator integrator() const = 0;
  virtual std::size_t degrees_of_freedom() const = 0;
  virtual Eigen::VectorXd applied_field(std::size_t axis) const = 0;
  virtual Invariants supplied() const = 0;
  virtual std::optional<LocalResiduals> local_residuals(std::size_t species) const = 0;
  virtual Resolution resolution(std::size_t species) const = 0;
  virtual double boundary_share(std::size_t species) const = 0;
  virtual double projection_error(const AnyModel& model, std::size_t species) const = 0;
  virtual void attach_drivers(const std::vector<Driver>& drivers) = 0;
  virtual void attach_field(const FieldFunction& field) = 0;
  virtual void attach_source(std::size_t species, const SourceFunction& source) = 0;
  virtual double set_coefficients(std::size_t species, const xt::xtensor<double, 2>& values) = 0;
  virtual void read(Reading reading, std::size_t species, std::size_t axis,
                    std::span<double> out) const = 0;

  virtual void record(Recorder& recorder) const = 0;
  virtual void record(DampingLoss& loss) const = 0;

  // Of a reduced run only.
  virtual AnyModel model() const = 0;
  virtual std::vector<Extrapolation> extrapolations() const = 0;
  virtual void attach_modes(const AnyModel& whole) = 0;
  virtual std::unique_ptr<AnySolver> lifted() const = 0;
};

class AnyTrainer : public Saveable {
 public:
  using Saveable::Saveable;
  virtual TrainingOptions options() const = 0;
  virtual void take(const AnySolver& solver) = 0;
  virtual void add(const AnyProblem& problem, const std::vector<double>& times,
                   std::vector<xt::xtensor<double, 3>> coefficients) = 0;
  virtual void merge(const AnyTrainer& other) = 0;
  virtual AnyModel model(const PodOptions& truncation) const = 0;
};

/// The species count, and the names of the basis and the stencil.
using Policies = std::tuple<std::size_t, std::string, std::string>;

class Engine {
 public:
  explicit Engine(Policies own) : policies(std::move(own)) { all().push_back(this); }
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// Those that have been compiled.
  static std::vector<const Engine*>& all() {
    static std::vector<const Engine*> engines;
    return engines;
  }

  /// Of the full order if there is no model.
  virtual std::unique_ptr<AnySolver> solver(const AnyProblem& problem,
                                            const AnyIntegrator& integrator,
                                            const AnyModel* model) const = 0;
  virtual std::unique_ptr<AnyTrainer> trainer(const TrainingOptions& options) const = 0;
  virtual AnyModel train(const std::vector<AnyProblem>& problems, const AnyIntegrator& integrator,
                         double until, const TrainingOptions& training,
                         const RunOptions& options) const = 0;
  virtual std::unique_ptr<AnyAtlas> train_atlas(const std::vector<AnyProblem>& candidates,
                                                const AnyIntegrator& integrator, double until,
                                                const AtlasOptions& options) const = 0;
  /// What a study needs: its problems, their runs, and its models as an atlas.
  virtual detail::Case typed(const AnyProblem& problem) const = 0;
  virtual std::shared_ptr<const detail::Runner> runner(const AnyIntegrator& integrator,
                                                       double until) const = 0;
  virtual std::unique_ptr<AnyAtlas> atlas(detail::AtlasData data) const = 0;

  virtual xt::xtensor<double, 2> phase_space(const AnyBasis& basis,
                                             const xt::xtensor<double, 2>& coefficients,
                                             const Eigen::VectorXd& v, std::size_t axis) const = 0;

  virtual void store(detail::Archive& archive, const AnyModel& model,
                     std::optional<bool> modes) const = 0;
  virtual std::unique_ptr<Saveable> read(std::string_view kind,
                                         const detail::Archive& archive) const = 0;

  /// Refuses what another engine has made.
  void require_own(const Saveable& object) const {
    if (&object.engine() == this) return;
    detail::refuse("the ", object.kind(), " has ", object.engine().description(),
                   ", but it must have ", description());
  }

  const Policies policies;

 private:
  std::string description() const {
    const auto& [species, basis, stencil] = policies;
    return detail::text(species, " species, the basis ", basis, " and the stencil ", stencil);
  }
};

inline void AnyModel::store(detail::Archive& archive, std::optional<bool> modes) const {
  engine().store(archive, *this, modes);
}

}  // namespace kinrom::python
