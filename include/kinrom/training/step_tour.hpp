// The states inside a split step. A reduced run goes through each kick and each streaming by a flow
// of its own, and those of a long step lead far from the states at whole steps. A basis that lacks
// the states on the way loses what passes through them, however high its rank.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <utility>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/full_flows.hpp>
#include <kinrom/dynamics/split/stepper.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/projector/full_order.hpp>

namespace kinrom::detail {

template <class Integrator>
concept SplitRule = requires(const Integrator rule) {
  { rule.scheme(Access{}) } -> std::convertible_to<SplittingScheme>;
};

/// Is shown the rows of one species.
using TourVisitor = std::function<void(const double*)>;

/// FullFlows that run each flow in equal parts, and show the state after each.
template <VelocityBasis Basis>
class TouredFlows {
 public:
  TouredFlows(const Truncation& closure, const Plasma<Basis>& plasma, std::size_t species,
              const Symbols& symbols, const SplittingScheme& scheme, double dt)
      : flows_(closure, plasma, species, symbols, scheme, dt), scheme_(&scheme) {}

  void guide(Index parts, TourVisitor visit) {
    parts_ = parts;
    visit_ = std::move(visit);
  }

  static Index pieces(const Truncation& /*closure*/, double /*impulse*/) { return 1; }

  void begin(const Truncation& closure, const double* from, double* to, SplitStep step) {
    step.h /= double(parts_);
    flows_.begin(closure, from, to, step);
    state_ = to;
    part_ = {step.h, step.tolerance, true};
  }

  void kick(const Truncation& closure, Index i, const double* field, bool /*ends*/) {
    // The trainer sees the end of the last kick anyway.
    run(closure, scheme_->kick(i), i < scheme_->stages,
        [&] { flows_.kick(closure, i, field, true); });
  }

  void stream(const Truncation& closure, Index i) {
    run(closure, scheme_->stream(i), true, [&] { flows_.stream(closure, i); });
  }

  const double* density_row() const { return flows_.density_row(); }
  void end(const Truncation& closure) { flows_.end(closure); }

 private:
  /// A flow of less than this share of the step shows nothing new before its end.
  static constexpr double short_flow = 0.2;

  template <class Flow>
  void run(const Truncation& closure, double weight, bool show_end, const Flow& flow) {
    for (Index done = 1; done <= parts_; ++done) {
      flow();
      if (done == parts_ ? !show_end : std::abs(weight) <= short_flow) continue;
      flows_.end(closure);
      visit_(state_);
      flows_.begin(closure, state_, state_, part_);
    }
  }

  FullFlows<Basis> flows_;
  const SplittingScheme* scheme_;
  Index parts_ = 1;
  TourVisitor visit_;
  double* state_ = nullptr;
  SplitStep part_{};
};

/// In how many parts to tour each flow of a run's steps, for a POD of this tolerance. It is 0 for
/// flows of less than two parts: the whole steps then do as well, at a lower rank.
/// By measurement, parts of a quarter radian of the plasma's
/// oscillation serve errors down to 3e-3, and parts of an eighth down to 1e-3.
template <class Run>
Index tour_parts(const Run& run, double tolerance) {
  const SplittingScheme& scheme = run.integrator.scheme(Access{});
  const double angle = run.stepper.plasma_frequency(run.state) * run.integrator.dt;
  double longest = 0;
  for (Index i = 0; i < scheme.stages; ++i) longest = std::max(longest, std::abs(scheme.stream(i)));
  const double parts = std::round(angle * longest / (tolerance < 3e-4 ? 0.125 : 0.25));
  return parts < 2 ? 0 : Index(std::min(parts, 8.0));
}

/// Takes a run's last step again, on a copy, and calls visit(species, rows) on the way.
template <class Run, class Visit>
void tour_last_step(const Run& run, Index parts, const Visit& visit) {
  [[maybe_unused]] const FlushDenormals mode;
  auto dynamics = run.dynamics;
  auto rule = run.integrator;
  rule.dt = run.last_step / double(parts);
  SplittingStepper<decltype(dynamics), TouredFlows<typename Run::Basis>> stepper(rule, dynamics,
                                                                                 run.before);
  for (std::size_t s = 0; s < dynamics.parts().size(); ++s)
    stepper.flows(s).guide(parts, [&visit, s](const double* rows) { visit(s, rows); });
  Vector next = zeros(run.state.size());
  stepper.step(dynamics, run.before, next, run.last_step);
}

}  // namespace kinrom::detail
