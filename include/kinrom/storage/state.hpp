// State vectors, to and from an Archive: per species the coefficients on the grid and the reduced
// coordinates, and a field that evolves, without the padding that they have in memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/integrator/stage_solver.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/storage/common.hpp>

namespace kinrom::detail {

template <class List>
List joined(List front, const List& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

/// A stretch of a state that is one dataset: rows of `length` values, each padded.
struct StateBlock {
  std::string name;
  Archive::Shape shape;
  Archive::Axes axes;
  Index offset;

  Index length() const { return to_index(shape.back()); }
  Index rows() const { return shape.size() == 2 ? to_index(shape[0]) : 1; }
  Index start(Index row) const { return offset + row * padded(length()); }
};

/// Whether an entry of a run is a block whose last axis is the points of its Domain.
inline bool is_state_on_grid(std::string_view name) {
  return (name.starts_with("state/") || name.starts_with("previous_state/") ||
          name.starts_with("history/")) &&
         (name.ends_with("/coefficients") || name.ends_with("/field"));
}

template <class Dynamics>
std::vector<StateBlock> blocks_of(const Dynamics& dynamics, const std::string& folder) {
  const Archive::Axes axes = ProductBasis<typename Dynamics::Velocities>
                                 ? Archive::Axes{"mode_by_degree", "point"}
                                 : Archive::Axes{"mode", "x"};
  const std::size_t points = to_size(dynamics.points());
  std::vector<StateBlock> blocks;
  Index offset = 0;
  for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
    const auto& part = dynamics.parts()[s];
    const std::size_t rank = to_size(part.closure().rank());
    blocks.push_back({item(folder, s) + "/coefficients",
                      {to_size(part.closure().rows()), points},
                      axes,
                      offset});
    const Index end = blocks.back().start(blocks.back().rows());
    if (rank > 0) blocks.push_back({item(folder, s) + "/coordinates", {rank}, {"pod_mode"}, end});
    offset += part.size();
  }
  if (dynamics.field_size() > 0)
    blocks.push_back({folder + "/field", {to_size(field_rows), points}, {"e_b", "point"}, offset});
  if (dynamics.driven()) {
    blocks.push_back({folder + "/ledger",
                      {to_size(DriverIntegrals::impulse + 3)},
                      {"time_work_impulse"},
                      offset + dynamics.field_size()});
  }
  if (dynamics.plasma().host.has_sources())
    blocks.push_back(
        {folder + "/ledger_mass", {1}, {"mass"}, blocks.back().offset + DriverIntegrals::mass});
  return blocks;
}

/// The states are stacked along `axes`, of the extents `shape`; for a single state both are empty.
template <class Dynamics>
void store_states(Archive& archive, const std::string& folder, const Dynamics& dynamics,
                  const std::vector<const double*>& states, const Archive::Shape& shape = {},
                  const Archive::Axes& axes = {}) {
  for (const StateBlock& block : blocks_of(dynamics, folder)) {
    std::vector<double> values(states.size() * to_size(block.rows() * block.length()));
    double* to = values.data();
    for (const double* state : states) {
      for (Index row = 0; row < block.rows(); ++row)
        to = std::copy_n(state + block.start(row), block.length(), to);
    }
    archive.set_array(block.name, joined(shape, block.shape), joined(axes, block.axes),
                      std::move(values));
  }
}

/// Fills `states`, which hold zeros, with the first so many of those stored.
template <class Dynamics>
void read_states(const Archive& archive, const std::string& folder, const Dynamics& dynamics,
                 const std::vector<double*>& states, const Archive::Shape& shape = {}) {
  for (const StateBlock& block : blocks_of(dynamics, folder)) {
    const double* from = archive.array(block.name, joined(shape, block.shape)).values().data();
    for (double* state : states) {
      for (Index row = 0; row < block.rows(); ++row, from += block.length())
        std::copy_n(from, block.length(), state + block.start(row));
    }
  }
}

/// The increments of the last steps, the newest first.
template <class Dynamics>
void store_history(Archive& archive, const Dynamics& dynamics, const StepperMemory& memory) {
  const Extrapolator& guess = memory.guess;
  const Index stages = guess.past.rows() / dynamics.size();
  std::vector<const double*> increments;
  std::vector<double> steps;
  for (Index age = 0; age < guess.count; ++age) {
    steps.push_back(guess.steps[to_size(guess.column_of(age))]);
    const double* column = &guess.past(0, guess.column_of(age));
    for (Index i = 0; i < stages; ++i) increments.push_back(column + i * dynamics.size());
  }
  store_states(archive, "history", dynamics, increments, {to_size(guess.count), to_size(stages)},
               {"age", "stage"});
  archive.set_number("history/dt", guess.step);
  if (std::ranges::count(steps, guess.step) < guess.count)
    store_list(archive, "history/steps", "age", steps);
  archive.set_count("history/newton_steps_left", to_size(memory.newton_steps_left));
}

/// Into a new stepper's memory. Increments that are older than it has room for are left out.
template <class Dynamics>
void read_history(const Archive& archive, const Dynamics& dynamics, StepperMemory& memory) {
  Extrapolator& guess = memory.guess;
  const Index stages = guess.past.rows() / dynamics.size();
  const std::size_t ages =
      archive.raw_array("history/0/coefficients", Archive::Shape(4, Archive::any)).shape[0];
  transfer_non_negative(archive, "history/dt", guess.step);
  std::vector<double*> increments;
  for (Index kept = std::min(to_index(ages), Extrapolator::depth); kept > 0; --kept) {
    double* column = guess.push();
    if (archive.contains("history/steps"))
      guess.steps[to_size(guess.newest)] =
          archive.array("history/steps", {ages}).values()[to_size(kept - 1)];
    for (Index i = stages; i-- > 0;) increments.push_back(column + i * dynamics.size());
  }
  std::reverse(increments.begin(), increments.end());
  read_states(archive, "history", dynamics, increments, {ages, to_size(stages)});
  transfer(archive, "history/newton_steps_left", memory.newton_steps_left, largest_stored_count);
}

}  // namespace kinrom::detail
