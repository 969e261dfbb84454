// The atlas and the training in Norm::distribution that the tests of stored objects share. The
// fixtures in tests/data/format_2 were made from them, so they must not change.
#pragma once

#include <cmath>
#include <numbers>

#include <kinrom/study/atlas.hpp>

#include "stored_cases.hpp"

namespace io_test {

inline constexpr double scan_end = 1;

/// Two beams, one of which is a callable.
inline kinrom::Problem<2> scanned_beams(double drift, double ripple = 0.1) {
  kinrom::Problem<2> problem = beams(drift);
  problem.species[0].initial = [=](double x, double v) {
    return (1 + ripple * std::cos(x)) * std::exp(-4 * (v + drift) * (v + drift)) *
           std::numbers::inv_sqrtpi;
  };
  return problem;
}

/// With two models, which a scan as small as this would not get by itself.
inline const kinrom::Atlas<2>& beam_atlas() {
  using kinrom::detail::Access;
  static const kinrom::Atlas<2> atlas = [] {
    const std::vector scan{scanned_beams(1), scanned_beams(1.1), scanned_beams(1.2)};
    const auto coarse = train_atlas(scan, small_step, scan_end);
    const auto fine = train_atlas(scan, small_step, scan_end, {.target_error = 1e-3});
    kinrom::detail::AtlasData data = *Access::inside(coarse);
    data.models.push_back(Access::inside(fine)->models.front());
    data.model_of.back() = 1;
    return Access::wrap<kinrom::Atlas<2>>(data);
  }();
  return atlas;
}

/// A faint wave in a basis that is too wide, so that a trainer parts it from its background.
inline kinrom::Problem<2> faint_beams(double length = two_pi) {
  kinrom::Problem<2> problem = beams();
  problem.grid.length = length;
  problem.species[0].initial = kinrom::Maxwellian{0.5, 0.34, -1.1, 1e-6};
  problem.species[1].initial = kinrom::Maxwellian{0.5, 0.52, 1.1, 1e-6};
  return problem;
}

/// It has seen a box of length 6 to t = 0.5, and one of 2 pi to t = 0.75, where `run` is left.
inline Trainer<2> faint_trainer(Fom<2>& run) {
  Trainer<2> trainer({.tolerance = 1e-4, .window = 0.5, .norm = kinrom::Norm::distribution});
  observe(Fom<2>(faint_beams(6), small_step), 0.5, trainer);
  run.advance_to(0.75, trainer);
  return trainer;
}

}  // namespace io_test
