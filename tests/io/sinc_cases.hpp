// The run behind the files in tests/data/sinc.
#pragma once

#include <cmath>
#include <numbers>

#include <kinrom/kinrom.hpp>

namespace io_test::sinc {

using kinrom::ForceGradient, kinrom::Fourier, kinrom::Sinc;
using Full = kinrom::Fom<1, Sinc, Fourier, ForceGradient>;
using Reduced = kinrom::Rom<1, Sinc, Fourier, ForceGradient>;

inline constexpr ForceGradient rule{.dt = 0.25, .stages = 4};

inline kinrom::Problem<1, Sinc> drifting_wave() {
  const kinrom::Maxwellian initial{.drift = 0.3, .perturbation = 0.2};
  return {{4 * std::numbers::pi, 10},
          {{{.basis = {21, -5, 5.5}, .collision_rate = 3, .initial = initial}}}};
}

/// A model that has every snapshot of the run up to t = 2.
inline kinrom::ReducedModel<1, Sinc, Fourier> own_model() {
  kinrom::Trainer<1, Sinc, Fourier> trainer({.tolerance = 1e-9, .window = 1});
  Full(drifting_wave(), {0.05}).advance_to(2, trainer);
  return trainer.model();
}

}  // namespace io_test::sinc
