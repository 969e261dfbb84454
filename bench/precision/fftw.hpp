// What the two split-step solvers share: FFTW's plans, and the weights of a step.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

#include <fftw3.h>

#include <kinrom/integrator/splitting_scheme.hpp>

namespace bench {

struct DestroyPlan {
  void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
};
using Plan = std::unique_ptr<fftw_plan_s, DestroyPlan>;

template <class Number>
fftw_complex* as_fftw(Number* data) {
  return reinterpret_cast<fftw_complex*>(data);
}

/// Order 2 is Strang's splitting, and order 4 has the six stages of Splitting4. A kick leaves E as
/// it is, so each step's last kick is joined to the next step's first.
struct Stages {
  std::vector<double> kicks{0.5};
  std::vector<double> streams{1.0};

  explicit Stages(int order) {
    const auto& scheme = kinrom::detail::blanes_moan;
    if (order == 2) return;
    kicks.clear();
    streams.clear();
    for (int i = 0; i < scheme.stages; ++i) kicks.push_back(scheme.kick(i));
    for (int i = 0; i < scheme.stages / 2; ++i) streams.push_back(scheme.stream(i));
  }

  /// A filter goes with the two long kicks, or with Strang's one, for this share of a step each.
  bool filters(std::size_t stage) const { return kicks.size() == 1 || stage == 1 || stage == 5; }
  double filter_weight() const { return kicks.size() == 1 ? 1 : 0.5; }

  /// Calls kick(stage, weight) and stream(index into `streams`) in turn.
  template <class Kick, class Stream>
  void step(bool first, const Kick& kick, const Stream& stream) const {
    for (std::size_t s = 0; s < kicks.size(); ++s) {
      kick(s, s == 0 && !first ? 2 * kicks[s] : kicks[s]);
      stream(std::min(s, kicks.size() - 1 - s));
    }
  }
};

}  // namespace bench
