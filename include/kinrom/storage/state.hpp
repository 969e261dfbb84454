// State vectors, to and from an Archive: per species the coefficients on the grid and the reduced
// coordinates, without the padding that they have in memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/integrator/stage_solver.hpp>
#include <kinrom/storage/common.hpp>

namespace kinrom::detail {

template <class List>
List joined(List front, const List& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

/// The states are stacked along `axes`, of the extents `shape`; for a single state both are empty.
template <class Dynamics>
void store_states(Archive& archive, const std::string& folder, const Dynamics& dynamics,
                  const std::vector<const double*>& states, const Archive::Shape& shape = {},
                  const Archive::Axes& axes = {}) {
  const Index points = dynamics.points();
  for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
    const auto& part = dynamics.parts()[s];
    const Index rows = part.closure().rows();
    const Index rank = part.closure().rank();
    std::vector<double> coefficients(states.size() * to_size(rows * points));
    std::vector<double> coordinates(states.size() * to_size(rank));
    for (Index i = 0; i < std::ssize(states); ++i) {
      const double* state = states[to_size(i)];
      Eigen::Map<Matrix>(coefficients.data() + i * rows * points, points, rows) =
          part.rows(state).topRows(points);
      std::copy_n(part.coordinates(state), rank, coordinates.begin() + i * rank);
    }
    archive.set_array(item(folder, s) + "/coefficients",
                      joined(shape, {to_size(rows), to_size(points)}), joined(axes, {"mode", "x"}),
                      std::move(coefficients));
    if (rank == 0) continue;
    archive.set_array(item(folder, s) + "/coordinates", joined(shape, {to_size(rank)}),
                      joined(axes, {"pod_mode"}), std::move(coordinates));
  }
}

/// Fills `states`, which hold zeros, with the first so many of those stored.
template <class Dynamics>
void read_states(const Archive& archive, const std::string& folder, const Dynamics& dynamics,
                 const std::vector<double*>& states, const Archive::Shape& shape = {}) {
  const Index points = dynamics.points();
  for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
    const auto& part = dynamics.parts()[s];
    const Index rows = part.closure().rows();
    const Index rank = part.closure().rank();
    const auto values = [&](const char* name, const Archive::Shape& own) {
      return archive.array(item(folder, s) + name, joined(shape, own)).values().data();
    };
    const double* coefficients = values("/coefficients", {to_size(rows), to_size(points)});
    const double* coordinates = rank > 0 ? values("/coordinates", {to_size(rank)}) : nullptr;
    for (Index i = 0; i < std::ssize(states); ++i) {
      double* state = states[to_size(i)];
      part.rows(state).topRows(points) =
          Eigen::Map<const Matrix>(coefficients + i * rows * points, points, rows);
      std::copy_n(coordinates + i * rank, rank, part.coordinates(state));
    }
  }
}

/// The increments of the last steps, the newest first.
template <class Dynamics>
void store_history(Archive& archive, const Dynamics& dynamics, const StepperMemory& memory) {
  const Extrapolator& guess = memory.guess;
  const Index stages = guess.past.rows() / dynamics.size();
  std::vector<const double*> increments;
  for (Index age = 0; age < guess.count; ++age) {
    const double* column = &guess.past(0, guess.column_of(age));
    for (Index i = 0; i < stages; ++i) increments.push_back(column + i * dynamics.size());
  }
  store_states(archive, "history", dynamics, increments, {to_size(guess.count), to_size(stages)},
               {"age", "stage"});
  archive.set_number("history/dt", guess.step);
  archive.set_count("history/newton_steps_left", to_size(memory.newton_steps_left));
}

/// Into a new stepper's memory. Increments that are older than it has room for are left out.
template <class Dynamics>
void read_history(const Archive& archive, const Dynamics& dynamics, StepperMemory& memory) {
  Extrapolator& guess = memory.guess;
  const Index stages = guess.past.rows() / dynamics.size();
  const std::size_t ages =
      archive.raw_array("history/0/coefficients", Archive::Shape(4, Archive::any)).shape[0];
  std::vector<double*> increments;
  for (Index kept = std::min(to_index(ages), Extrapolator::depth); kept > 0; --kept) {
    double* column = guess.push();
    for (Index i = stages; i-- > 0;) increments.push_back(column + i * dynamics.size());
  }
  std::reverse(increments.begin(), increments.end());
  read_states(archive, "history", dynamics, increments, {ages, to_size(stages)});
  guess.step = read_non_negative(archive, "history/dt");
  memory.newton_steps_left =
      to_index(archive.count("history/newton_steps_left", 0, largest_stored_count));
}

}  // namespace kinrom::detail
