// What a full run, a reduced run and training cost, counted from their sizes. A clock would know
// better, but then no choice that rests on it could be repeated.
//
// The unit is one multiply-add of a small matrix product. The weight of each other kind of work is
// its time beside that, fitted to what `bench/studies.py promise` prints.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>

#include <kinrom/detail/check.hpp>
#include <kinrom/model/layout.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

struct RunSize {
  Grid grid{};
  Layout layout{};
  bool on_velocity_grid = false;  ///< whether a kick is a shift, and not a change of basis
  double steps = 0;
  int stages = 0;     ///< of a split step; 0 for any other rule
  double passes = 6;  ///< over the state in a step that is not split; a guess until a run tells

  double points() const { return double(grid.size()); }
  double sweeps() const { return steps * (stages > 0 ? stages : passes); }
};

template <class Basis, class Integrator>
RunSize size_of_run(const Plasma<Basis>& plasma, const Integrator& integrator, double until) {
  RunSize size{plasma.grid, layout_of(plasma), has_grid_axis<Basis>,
               std::ceil(until / integrator.dt)};
  if constexpr (requires { std::string_view(integrator.name); }) {
    if (integrator.name == std::string_view("Splitting4")) size.stages = 6;
    if constexpr (requires { int(integrator.stages); }) {
      if (integrator.name == std::string_view("ForceGradient")) size.stages = integrator.stages;
    }
  }
  return size;
}

class OperationCounts {
 public:
  explicit OperationCounts(RunSize size) : size_(std::move(size)) {}

  double full_run() const {
    double sweep = 0;
    for (const ModeCounts& counts : size_.layout.counts)
      sweep += size_.points() * double(mode_count(counts)) * per_unknown(counts);
    return size_.sweeps() * sweep + recording();
  }

  /// With this rank in every window.
  double reduced_run(double rank, double field_modes) const {
    return double(size_.layout.species()) * species_run(rank, field_modes) + recording();
  }

  double reduced_run(const ModelData& model) const {
    double sum = 0;
    for (const SpeciesModel& species : model.species) {
      for (const Window& window : species.windows)
        sum += species_run(double(window.rank()), double(model.field_modes.cols()));
    }
    return sum / double(model.windows()) + recording();
  }

  /// Of taking and compressing the snapshots of one run, so many to a window.
  double snapshots(double windows, double each) const {
    return unknowns() * windows * each * (400 + 12 * each);
  }

  /// Of the POD of so many snapshots in each window, and the projection on that many modes.
  double model(double windows, double snapshots, double rank) const {
    const auto channels = double(size_.layout.channels.count());
    const double pod = unknowns() * snapshots * (snapshots / 2 + rank) +
                       10 * double(size_.layout.species()) * std::pow(snapshots, 3);
    return windows * (pod + unknowns() * rank * (rank + 100) * (10 + 3 * channels));
  }

 private:
  double unknowns() const {
    double sum = 0;
    for (const ModeCounts& counts : size_.layout.counts) sum += double(mode_count(counts));
    return sum * size_.points();
  }

  double per_unknown(const ModeCounts& counts) const {
    const auto axes = double(std::ranges::count_if(counts, [](auto n) { return n > 1; }));
    if (size_.stages == 0) return axes == 1 ? 20 : 8 * double(4 + size_.layout.channels.count());
    const double streaming = 12 * double(dimensions(size_.grid));
    return streaming +
           (size_.on_velocity_grid ? 12 * axes : double(counts[0] + counts[1] + counts[2]));
  }

  double species_run(double rank, double field_modes) const {
    const Partition partition = size_.layout.partition(0, 3);
    const double slices = field_modes * double(size_.layout.channels.count());
    const double rows = size_.points() * double(partition.fluid());
    const double coupling = size_.points() * double(partition.felt() + partition.fed());
    const double sweep = rank * rank * (4 + slices) + rank * coupling + 100 * rows + 3000;
    const double start = size_.points() * double(partition.modes()) * (10 + rank / 4);
    // The stiff modes that make a full step iterate for long are not in a model.
    constexpr double most_passes = 10;
    const double sweeps = size_.stages > 0 ? 2 * size_.stages : std::min(size_.passes, most_passes);
    return size_.steps * sweeps * sweep + start;
  }

  /// Making a solver, and a Recorder's work at each step.
  double recording() const { return 3e5 + size_.steps * (5000 + 200 * size_.points()); }

  RunSize size_;
};

/// In proportion to the work of a reduced run's nonlinear term.
inline double tensor_size(const ModelData& model) {
  double sum = 0;
  for (const SpeciesModel& species : model.species) {
    for (const Window& window : species.windows) sum += double(window.galerkin.acceleration.size());
  }
  return sum;
}

/// `trainer` names the function that made the model.
inline void warn_if_slower(std::string_view trainer, const RunSize& size, const ModelData& model) {
  const OperationCounts counts(size);
  const double ratio = counts.reduced_run(model) / counts.full_run();
  if (ratio <= 1) return;
  warn(text("kinrom: ", trainer, " made a model that is slower than a full run: it takes some ",
            std::round(10 * ratio) / 10,
            " times the operations. Run these problems at full order, or let a Study decide"));
}

}  // namespace kinrom::detail
