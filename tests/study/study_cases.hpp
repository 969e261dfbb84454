// The study that the tests of Study share: small, but large enough that reduction pays.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <random>
#include <vector>

#include <kinrom/study/study.hpp>

namespace kinrom::test {

/// At a thermal speed and an amplitude. Any further values are idle.
inline Problem<1> damped_wave(const Eigen::VectorXd& values) {
  return {{4 * std::numbers::pi, 24},
          {{{.basis = {160, std::numbers::sqrt2 * values[0]},
             .collision_rate = 4,
             .initial = Maxwellian{.thermal_speed = values[0], .perturbation = values[1]}}}}};
}

inline std::vector<Parameter> wave_ranges() {
  return {{"speed", 0.7, 1.2}, {"ripple", 0.01, 0.2, true}};
}

inline Study<1> wave_study(const Study<1>::Make& make = damped_wave,
                           const std::vector<Parameter>& ranges = wave_ranges()) {
  return {ranges, make, {.dt = 0.1}, 6};
}

inline StudyOptions many_queries(double target = 1e-2) {
  return {.target_error = target, .expected_queries = 100'000};
}

/// Even over the ranges, or their logarithms.
inline Study<1>::Points random_points(const std::vector<Parameter>& ranges, std::size_t count,
                                      unsigned seed = 1) {
  std::mt19937 random(seed);
  auto points = Study<1>::Points::from_shape({count, ranges.size()});
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto& [name, min, max, log] = ranges[i % ranges.size()];
    const double unit = double(random()) / 0x1p32;
    points.data()[i] = log ? min * std::pow(max / min, unit) : min + (max - min) * unit;
  }
  return points;
}

inline double last_field_energy(const Recorder& run) { return run.field_energy()[run.size() - 1]; }

/// All that shows whether two trainings ended alike.
inline std::vector<double> outcome_of(const Study<1>& study) {
  const auto points = random_points(study.parameters(), 5);
  std::vector<double> all{double(study.runs()), study.estimated_error()};
  for (const double error : study.estimated_errors(points)) all.push_back(error);
  for (const auto& run : study.simulate(points)) all.push_back(last_field_energy(run.value()));
  return all;
}

}  // namespace kinrom::test
