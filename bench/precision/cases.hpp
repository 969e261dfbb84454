// The 1D1V cases of the work-precision benchmark, for each kind of solver, and the error of a run.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>

#include <kinrom/rom.hpp>

#include "support/measure.hpp"

namespace bench {

using GridFom = kinrom::Fom<1, kinrom::Sinc, kinrom::Fourier, kinrom::ForceGradient>;
using SplitFom = kinrom::Fom<1, kinrom::Legendre, kinrom::Fourier, kinrom::Splitting4>;
using SplitRom = kinrom::Rom<1, kinrom::Legendre, kinrom::Fourier, kinrom::Splitting4>;

/// Electrons with f = (1 + ripple cos kx) times the mean of Maxwellians at the drifts +-drift.
struct Plasma {
  double wavenumber;
  double ripple;
  double thermal_speed;
  double drift;

  double length() const { return 2 * std::numbers::pi / wavenumber; }
  double density(double x) const { return 1 + ripple * std::cos(wavenumber * x); }

  double profile(double v) const {
    const auto beam = [&](double u) { return std::exp(-std::pow((v - u) / thermal_speed, 2) / 2); };
    return (beam(drift) + beam(-drift)) / (std::sqrt(8 * std::numbers::pi) * thermal_speed);
  }
};

inline constexpr Plasma beams{1, 0.1, 0.5 / std::numbers::sqrt2, 1.065};

/// The first two set the cost of a run. All solvers take steps of 1 / steps.
struct Settings {
  int points;
  int modes;  ///< or points in v
  int steps;
  double v_max = 0;
  double rate = 0;  ///< of the collisions, or of the filter
};

inline int run_length() { return sized(30, 6); }

/// E on the grid at t = 1, 2, ..., [x, time].
using Fields = Matrix;

/// f is a product, and the split-step solvers make use of that too.
template <class Basis = kinrom::Legendre>
kinrom::Problem<1, Basis> problem_of(const Plasma& plasma, const Settings& s) {
  const kinrom::Grid grid{plasma.length(), std::size_t(s.points)};
  const Basis basis{std::size_t(s.modes), -s.v_max, s.v_max};
  const Vector profile =
      basis
          .project(basis.nodes().transpose().unaryExpr([&](double v) { return plasma.profile(v); }))
          .transpose();
  const Vector density = grid.coordinates().unaryExpr([&](double x) { return plasma.density(x); });
  auto c = xt::xtensor<double, 2>::from_shape({basis.modes, grid.points});
  for (Index n = 0; n < s.modes; ++n) Eigen::Map<Vector>(&c(n, 0), s.points) = profile[n] * density;
  return {grid, {{{.basis = basis, .collision_rate = s.rate, .initial = std::move(c)}}}};
}

template <class Solver>
Fields run_kinrom(Solver solver) {
  Fields fields(solver.grid().size(), run_length());
  for (int t = 1; t <= run_length(); ++t) {
    solver.advance_to(t);
    fields.col(t - 1) = solver.electric_field();
  }
  return fields;
}

template <class Peer>
Fields run_started(Peer& peer, int steps) {
  Fields fields(peer.field().size(), run_length());
  for (int t = 0; t < run_length(); ++t) {
    for (int i = 0; i < steps; ++i) peer.step();
    fields.col(t) = Eigen::Map<const Vector>(peer.field().data(), fields.rows());
  }
  return fields;
}

template <class Peer>
Fields run_peer(Peer& peer, const Plasma& plasma, int steps) {
  peer.start([&](auto x) { return plasma.density(x[0]); },
             [&](auto v) { return plasma.profile(v[0]); });
  return run_started(peer, steps);
}

/// The first eight harmonics of each field, which grids of different sizes have in common.
inline Matrix harmonics_of(const Fields& fields) {
  const Index points = fields.rows();
  Matrix waves = Matrix::Zero(16, points);
  for (Index h = 1; h <= 8 && 2 * h < points; ++h) {
    for (Index j = 0; j < points; ++j) {
      const double angle = 2 * std::numbers::pi * double(h * j) / double(points);
      waves.col(j).segment(2 * h - 2, 2) << std::cos(angle), std::sin(angle);
    }
  }
  return waves.lazyProduct(fields) / double(points);
}

}  // namespace bench
