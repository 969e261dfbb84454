// What the dynamics ask of a field. Its components are padded rows, one after the other: E_x alone
// with one velocity axis, and otherwise E_x, E_y, E_z, B_x, B_y, B_z.
#pragma once

#include <concepts>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

inline constexpr Index first_magnetic_row = 3;
inline constexpr Index field_rows = 6;

/// A field that evolves keeps its rows in the state. One that does not follows from the charge.
template <class F>
concept FieldSolver = std::copyable<F> && requires(F field, const F fixed, double* row) {
  { fixed.rows() } -> std::same_as<Index>;
  { fixed.evolves() } -> std::same_as<bool>;
  { fixed.light_frequency() } -> std::same_as<double>;  // the highest in a vacuum
  field.solve(row, row);                                // Gauss's law; the charge is used up
};

template <class F>
concept EvolvingField = FieldSolver<F> && requires(F field, const double* given, double* rows) {
  field.rate(given, rows);          // the rows of E hold -J on entry, and those of B zeros
  field.step_in_vacuum(1.0, rows);  // rows <- (1 - gamma d/dt)^-1 rows, without a current
};

}  // namespace kinrom::detail
