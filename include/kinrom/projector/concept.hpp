// What a projector must provide. The solver keeps the first rows() velocity modes of each species
// on the grid. A projector's Closure stands for the rest: it has size() coordinates of its own,
// tells the rows what lies above them, and is driven by them in turn. It names, as Flows<Basis>,
// the class that takes its species through a split step.
#pragma once

#include <concepts>
#include <string_view>
#include <utility>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/problem/initial_state.hpp>

namespace kinrom {
namespace detail {

/// What the rows on the grid see of the modes above them. Null stands for zero.
struct Feedback {
  const double* next_row = nullptr;      ///< C_M, the modes of the first degree above
  const double* acceleration = nullptr;  ///< those modes' share of G C, [x, row]
};

/// What the modes above see of the rows on the grid. All are padded rows.
struct ClosureInput {
  const double* field;   ///< the rows of the Channels
  const double* rows;    ///< C_0 ... C_{M-1}
  const double* inflow;  ///< what they add to the rates of the next modes through a band
  const double* scattering = nullptr;  ///< the rows of the collisions' channels; null for zeros
};

template <class C>
concept KineticClosure =
    std::copyable<C> &&
    requires(C closure, const C fixed, const ClosureInput& input, const double* a, double* out,
             double number, const ConstMatrixRef& given, const Separable& factors,
             MatrixRef lifted) {
      { fixed.rows() } -> std::same_as<Index>;
      {
        fixed.fed_rows()
      } -> std::same_as<Index>;  // how many modes above them a ClosureInput's inflow has
      { fixed.size() } -> std::same_as<Index>;  // padded, and the same at all times
      { fixed.rank() } -> std::same_as<Index>;  // how many of them are in use now
      { fixed.advice() } -> std::convertible_to<std::string_view>;  // for a run that blows up

      closure.project(given, out, a);    // the modes above, [x, mode] -> coordinates; C_0
      closure.project(factors, out, a);  // the same, for a Separable state
      closure.project(std::declval<const Factored&>(), out, a);      // from all modes
      fixed.lift(a, lifted);                                         // and back
      { fixed.add_projection(given, out) } -> std::same_as<double>;  // the norm of what is lost
      { closure.count_loss(number, a, a) } -> std::same_as<double>;  // as a share of (rows, a)
      { fixed.next_row(a) } -> std::same_as<Vector>;

      { closure.feedback(a) } -> std::same_as<Feedback>;
      closure.rate(input, a, out);
      { fixed.spectral_radius(number) } -> std::same_as<double>;  // for this largest |E|

      // The parts of StiffOde::relax, linearise and precondition that concern the coordinates.
      { closure.relax(input, a, out, number, number, number, true) } -> std::same_as<double>;
      closure.begin_passes(number);  // until they end, rate() need be only as exact as they are
      closure.end_passes();
      closure.linearise(input, number);
      closure.precondition(out);

      // The same for Dougherty's collisions alone or, if true, with the damping.
      closure.collision_rate(input, a, out, true);
      closure.linearise_collisions(input, number, true);
      { fixed.acceleration_norm() } -> std::same_as<double>;

      fixed.require_time(number);                            // throws std::out_of_range
      { closure.enter(number, out) } -> std::same_as<bool>;  // before a step; true: a new basis
      closure.undo_enter(out);                               // if that step fails
      closure.audit(input, a, number);  // now and then, for the error indicator
    };

}  // namespace detail

/// A projector also names, as Model<N, Basis, Stencil>, what its closures are made from.
template <class P>
concept KineticProjector = detail::KineticClosure<typename P::Closure> && requires {
  { P::name } -> std::convertible_to<std::string_view>;
};

}  // namespace kinrom
