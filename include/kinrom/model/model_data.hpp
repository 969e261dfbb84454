// What a reduced model consists of, as plain data. In each time window a species' kinetic state,
// the modes from M on, is U a.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/memo.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/model/layout.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/model/start_modes.hpp>
#include <kinrom/pod/tall_matrix.hpp>
#include <kinrom/problem/grid.hpp>

namespace kinrom::detail {

/// The parameter-free parts of the kinetic equation, for the state U a, tested with `tests` vectors
/// V. The first four have padded(tests) rows, in the case of `acceleration` per column of U.
struct Operators {
  Index tests = 0;
  Matrix streaming;   ///< -V^T (J D) U, the part that goes with scale; the grid's axes side by side
  Matrix drift;       ///< -V^T D U, with centre; likewise
  Matrix collisions;  ///< -V^T eta U, with nu
  Matrix acceleration;  ///< V^T (W_k T) U, flattened, for each of the Channels and field modes W_k
  /// [padded x, tests] blocks side by side: the rows of V that Partition::fed() counts and then, if
  /// a G is not banded, (T^T V)_i for each channel and fluid row i. The damping of a grid of
  /// velocities reaches the kinetic modes from the fluid rows too: the last are then for T = -eta.
  Matrix inlets;
};

/// 2-norms of the parts of the reduced equation, to bound its spectrum.
struct OperatorNorms {
  double streaming = 0;
  double drift = 0;
  double collisions = 0;
  double acceleration = 0;  ///< of G U, so per unit of max |E|
};

struct Window {
  Vector singular_values;
  Operators galerkin;  ///< V = M U for the norm's Metric M, so that V^T U = 1
  Operators probe;     ///< V = a few random vectors with V^T U = 0, for the error indicator
  OperatorNorms norms;
  Matrix outlet;    ///< the rows of U that Partition::felt() counts, [(row, padded x), rank]
  Matrix feedback;  ///< (G U)_n on the fluid rows, [(row, padded x), rank]; empty if that is zero
  Matrix entry;     ///< V^T U_before, [rank, rank before]; empty in the first window

  Index rank() const { return singular_values.size(); }
};

struct SpeciesModel {
  std::vector<Window> windows;
  Memo couplings{};  ///< the FluidKineticCoupling of each window, once a split step needs it

  Index most_rank() const {
    Index most = 0;
    for (const Window& window : windows) most = std::max(most, window.rank());
    return most;
  }
};

struct ModelData {
  Grid grid;  ///< the operators with a D hold for these lengths, and go as 1 / length
  std::size_t fluid_moments = 0;
  std::optional<double> window;  ///< its length in time
  Matrix field_modes;            ///< W, [padded x, k]
  std::vector<SpeciesModel> species{};
  Reach reach{};
  Coverage ranges{};
  Norm norm = Norm::coefficients;
  Layout layout{};
  std::vector<StartModes> starts{};  ///< per species, or none

  Partition partition(std::size_t s) const { return layout.partition(s, fluid_moments); }

  void set_reach(Reach trained) {
    reach = std::move(trained);
    ranges = reach.ranges(grid);
  }

  std::size_t windows() const { return species.front().windows.size(); }

  std::size_t window_at(double time) const {
    return window ? std::min(std::size_t(time / *window), windows() - 1) : 0;
  }

  void require_time(double time) const {
    if (window && time > *window * double(windows()) * (1 + 1e-9)) {
      throw std::out_of_range(
          text("kinrom: time = ", time, ", but it must be <= ", *window * double(windows()),
               ", the end of the model's last ",
               "window. Train for longer, or hand over to a full-order solver"));
    }
  }

  template <VelocityBasis Basis>
  void require_fit(const Plasma<Basis>& plasma) const {
    require_same_points(plasma.grid, grid, "the model");
    layout.require_fit(layout_of(plasma), "the model");
    if (plasma.channels().scattered > layout.channels.scattered)
      refuse(
          "collisions.rate is > 0, but it must be 0: the model was trained without such "
          "collisions");
  }
};

/// The only part of a model that is of full size: U per species and window, as Fourier series in x.
/// Entry term * kinetic modes + n of a column is term `term` of mode M + n; all columns of a basis
/// stop after the same whole harmonic.
using ModelModes = std::vector<std::vector<Columns>>;

/// Immutable, so copies and threads can share it.
struct ModelHandle {
  std::shared_ptr<const ModelData> data;
  std::shared_ptr<const ModelModes> modes;  ///< null in a model that was saved without them
  std::vector<Extrapolation>
      beyond{};  ///< what an atlas found of the problem that it chose this for

  /// `purpose` completes "... needs the model's modes".
  const Columns& basis(std::size_t species, std::size_t window, std::string_view purpose) const {
    if (!modes) {
      throw std::logic_error(
          text("kinrom: ", purpose, " needs the model's full-size modes, which ",
               "this model was stored without. Load one that has them, and pass ",
               "it to with_modes_of() or attach_modes()"));
    }
    return (*modes)[species][window];
  }
};

}  // namespace kinrom::detail
