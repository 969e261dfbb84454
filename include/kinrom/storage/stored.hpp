// The public classes, to and from an Archive, with the names of their policies.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/model/reduced_model.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/storage/atlas.hpp>
#include <kinrom/storage/model.hpp>
#include <kinrom/storage/policies.hpp>
#include <kinrom/storage/run.hpp>
#include <kinrom/storage/study.hpp>
#include <kinrom/storage/study_file.hpp>
#include <kinrom/study/study.hpp>
#include <kinrom/training/trainer.hpp>

namespace kinrom::detail {

template <VelocityBasis Basis>
void require_axes(const Archive& archive, const Layout& layout) {
  for (const ModeCounts& counts : layout.counts) {
    if (std::ranges::count(counts, 1) != 3 - axis_count<Basis>)
      archive.fail("its modes are not those of the basis ", Basis::name);
  }
}

/// For each class that can be stored: the `kind` of its file, store() and read(). `modes` says
/// whether a model's full-size modes are stored; if it is empty, the class decides.
template <class Object>
struct Stored {
  static_assert(
      !std::same_as<Object, Object>,
      "kinrom: only a ReducedModel, an Atlas, a Study, a Fom, a Rom or a Trainer can be saved and "
      "loaded");
};

template <std::size_t N, class Basis, class Stencil>
struct Stored<ReducedModel<N, Basis, Stencil>> {
  using Model = ReducedModel<N, Basis, Stencil>;
  static constexpr std::string_view kind = "model";

  static void store(Archive& archive, const Model& model, std::optional<bool> modes) {
    if (modes == true) Access::inside(model).basis(0, 0, "saving with .modes = true");
    store_policies<N, Basis, Stencil>(archive);
    const Model kept = modes == false ? model.without_modes() : model;
    detail::store(archive, Access::inside(kept));
  }

  static Model read(const Archive& archive) {
    require_policies<N, Basis, Stencil>(archive);
    ModelHandle model = read_model(archive);
    require_species(archive, model.data->species.size(), N);
    require_axes<Basis>(archive, model.data->layout);
    for (std::size_t s = 0; s < N; ++s) {
      const Window& window = model.data->species[s].windows.front();
      const Partition partition = model.data->partition(s);
      const bool dense = !is_banded<Basis>;
      const Index blocks = partition.channels.count() - partition.channels.first_dense(!dense) +
                           (has_grid_axis<Basis> ? 1 : 0);
      if (window.probe.inlets.cols() !=
              (partition.fed() + blocks * partition.fluid()) * window.probe.tests ||
          (window.feedback.rows() > 0) != (dense && model.data->fluid_moments > 3)) {
        archive.fail("its inlets and feedback are not those of the basis ", Basis::name);
      }
    }
    return Access::wrap<Model>(std::move(model));
  }
};

template <std::size_t N, class Basis, class Stencil>
struct Stored<Atlas<N, Basis, Stencil>> {
  using Object = Atlas<N, Basis, Stencil>;
  using Model = ReducedModel<N, Basis, Stencil>;
  static constexpr std::string_view kind = "atlas";

  static void store(Archive& archive, const Object& atlas, std::optional<bool> modes) {
    const AtlasData& data = *Access::inside(atlas);
    store_policies<N, Basis, Stencil>(archive);
    store_chart(archive, data);
    for (std::size_t i = 0; i < data.models.size(); ++i) {
      store_folder(archive, item("models", i), [&](Archive& part) {
        Stored<Model>::store(part, Access::wrap<Model>(data.models[i]), modes);
      });
    }
  }

  static Object read(const Archive& archive) {
    require_policies<N, Basis, Stencil>(archive);
    const std::size_t count = archive.count("model_count", 1, item_count(archive, "models"));
    std::vector<ModelHandle> models;
    for (std::size_t i = 0; i < count; ++i) {
      const Model model = read_folder(archive, item("models", i), Stored<Model>::read);
      models.push_back(Access::inside(model));
    }
    const ModelData& first = *models.front().data;
    const Coverage layout = feature_layout<Basis>(N, first.grid, first.layout.channels);
    return Access::wrap<Object>(read_chart(archive, std::move(models), layout));
  }
};

template <std::size_t N, class Basis, class Stencil>
struct Stored<Trainer<N, Basis, Stencil>> {
  using Object = Trainer<N, Basis, Stencil>;
  static constexpr std::string_view kind = "trainer";

  static void store(Archive& archive, const Object& trainer, std::optional<bool> /*modes*/) {
    store_policies<N, Basis, Stencil>(archive);
    detail::store(archive, Access::inside(trainer));
  }

  static Object read(const Archive& archive) {
    require_policies<N, Basis, Stencil>(archive);
    TrainingData training = read_training_data(archive);
    if (!training.empty()) require_species(archive, training.layout.species(), N);
    require_axes<Basis>(archive, training.layout);
    return Access::wrap<Object>(std::move(training));
  }
};

/// Reading one needs its `make`, so io/hdf5.hpp does that.
template <std::size_t N, class Basis, class Stencil, class Integrator>
struct Stored<Study<N, Basis, Stencil, Integrator>> {
  using Object = Study<N, Basis, Stencil, Integrator>;
  static constexpr std::string_view kind = "study";

  static_assert(StoredIntegrator<Integrator>::fits,
                "kinrom: a study can be saved and loaded only if its integrator is an aggregate of "
                "`double dt` and, optionally, `double tolerance`: a file has no place for more");

  /// All that says which study it is.
  static Archive identity(const Object& study) {
    Archive archive;
    store_policies<N, Basis, Stencil>(archive);
    StoredIntegrator<Integrator>::store(archive, study.integrator());
    store_subject(archive, Access::inside(study).subject);
    return archive;
  }

  static void store(Archive& archive, const Object& study, std::optional<bool> /*modes*/) {
    archive = identity(study);
    store_study_data(archive, Access::inside(study).data);
  }

  /// As it was before any training.
  static Object untrained(const Archive& archive, typename Object::Make make) {
    require_policies<N, Basis, Stencil>(archive);
    return {read_parameters(archive), std::move(make), StoredIntegrator<Integrator>::read(archive),
            archive.number("until")};
  }
};

/// A ROM's archive is that of its model, with the run added.
template <std::size_t N, class Basis, class Stencil, class Integrator, class Projector>
struct Stored<Solver<N, Basis, Stencil, Integrator, Projector>> {
  using Object = Solver<N, Basis, Stencil, Integrator, Projector>;
  using StoredModel = Stored<ReducedModel<N, Basis, Stencil>>;
  static constexpr bool reduced = std::same_as<Projector, Pod>;
  static constexpr std::string_view kind = reduced ? "rom" : "fom";

  static_assert(
      reduced || std::same_as<Projector, FullOrder>,
      "kinrom: a solver can be saved and loaded only if its projector is FullOrder or Pod");
  static_assert(
      StoredIntegrator<Integrator>::fits,
      "kinrom: a solver can be saved and loaded only if its integrator is an aggregate of "
      "`double dt` and, optionally, `double tolerance`: a file has no place for more");

  static void store(Archive& archive, const Object& solver, std::optional<bool> modes) {
    if constexpr (reduced) {
      const auto keeps = [](const SpeciesParameters<Basis>& particles) {
        return !particles.background.empty();
      };
      const bool needed =
          std::ranges::any_of(Access::inside(solver).dynamics.plasma().species, keeps) &&
          solver.model().has_modes();
      if (needed && modes == false)
        refuse("modes = false, but a Rom with keep_background needs its model's modes");
      StoredModel::store(archive, solver.model(), modes.value_or(needed));
      store_own_lengths(archive, solver.grid(), solver.model().grid());
    } else {
      store_policies<N, Basis, Stencil>(archive);
      store_grid(archive, solver.grid());
    }
    store_projector<Projector>(archive);
    store_run(archive, Access::inside(solver));
  }

  /// With ranks, the archive has only this one's points of the states.
  static Object read(const Archive& archive, std::shared_ptr<const Ranks> ranks = nullptr) {
    using Dynamics = decltype(Access::inside(std::declval<Object&>()).dynamics);
    require_policies<N, Basis, Stencil>(archive);
    std::ignore = StoredIntegrator<Integrator>::read(archive);  // another one is refused first
    const Plasma<Basis> plasma = read_plasma<Basis>(archive, N, std::move(ranks));
    const auto model = [&] {
      if constexpr (reduced) {
        return StoredModel::read(archive);
      } else {
        // So that a solver is only made as large as the data that is really there.
        for (std::size_t s = 0; s < N; ++s) {
          std::ignore = archive.raw_array(
              item("state", s) + "/coefficients",
              {mode_count(plasma.species[s].basis), to_size(plasma.patch().points())});
        }
        return NoModel{};
      }
    }();
    return Access::wrap<Object>(read_run<Dynamics, Integrator>(archive, plasma, model));
  }
};

}  // namespace kinrom::detail
