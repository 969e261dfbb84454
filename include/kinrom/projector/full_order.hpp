// The projector of the full-order model: every mode is on the grid, and above them is nothing.
#pragma once

#include <cstddef>
#include <string_view>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/projector/concept.hpp>

namespace kinrom {
namespace detail {

struct NoModel {};

template <VelocityBasis Basis>
class FullFlows;

/// Closure by truncation, C_Nv = 0.
class Truncation {
 public:
  template <VelocityBasis Basis>
  using Flows = FullFlows<Basis>;

  template <class Plasma>
  Truncation(NoModel /*model*/, const Plasma& plasma, std::size_t species)
      : modes_(to_index(mode_count(plasma.species[species].basis))),
        points_(to_index(plasma.grid.size())) {}

  Index rows() const { return modes_; }
  static Index fed_rows() { return 0; }
  static Index size() { return 0; }
  static Index rank() { return 0; }
  static std::string_view advice() { return "more modes or a higher collision rate"; }

  static void project(const auto& /*modes*/, double*, const double*) {}
  static void lift(const double*, const MatrixRef&) {}
  static double add_projection(const ConstMatrixRef&, double*) { return 0; }
  static double count_loss(double, const double*, const double*) { return 0; }
  Vector next_row(const double*) const { return zeros(points_); }

  static Feedback feedback(const double*) { return {}; }
  static void rate(const ClosureInput&, const double*, double*) {}
  static double spectral_radius(double) { return 0; }

  static double relax(const ClosureInput&, const double*, double*, double, double, double, bool) {
    return 0;
  }
  static void begin_passes(double) {}
  static void end_passes() {}
  static void linearise(const ClosureInput&, double) {}
  static void precondition(double*) {}

  static void collision_rate(const ClosureInput&, const double*, double*, bool) {}
  static void linearise_collisions(const ClosureInput&, double, bool) {}
  static double acceleration_norm() { return 0; }

  static void require_time(double) {}
  static bool enter(double, double*) { return false; }
  static void undo_enter(double*) {}
  static void audit(const ClosureInput&, const double*, double) {}

 private:
  Index modes_;
  Index points_;
};

}  // namespace detail

/// Keeps every kinetic coefficient.
struct FullOrder {
  static constexpr std::string_view name = "FullOrder";

  template <std::size_t N, class Basis, class Stencil>
  using Model = detail::NoModel;
  using Closure = detail::Truncation;
};

}  // namespace kinrom
