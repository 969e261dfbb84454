// Distributions with features between the nodes of the basis, whose moments are known.
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string>

#include <kinrom/basis/hermite.hpp>
#include <kinrom/basis/legendre.hpp>
#include <kinrom/problem/initial_state.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

using detail::Distribution;

const Grid probed_grid{2 * pi, 16};

double bell(double v, double centre, double width) {
  return std::exp(-std::pow((v - centre) / width, 2) / 2) / (std::sqrt(2 * pi) * width);
}

/// A user's own basis: the Hermite functions, sampled coarsely and from the top down.
struct CoarseHermite : Hermite {
  static constexpr std::array<BasisParameter<CoarseHermite>, 1> parameters{
      {{"alpha", &CoarseHermite::alpha}}};

  Vector nodes() const { return Vector::LinSpaced(49, 6 * alpha, -6 * alpha); }

  Matrix project(const Matrix& samples) const {
    Matrix weights(49, to_index(modes));
    for (Index i = 0; i < 49; ++i) {
      const Vector phi = functions(nodes()[i]);
      weights.row(i) = phi.transpose() / (4 * phi[0]);
    }
    return times(samples, weights);
  }
};

template <class Basis>
Basis probed_basis(std::size_t modes, double unit = 1) {
  if constexpr (std::same_as<Basis, Legendre>) {
    return {modes, -8 * unit, 8 * unit};
  } else {
    return Basis{Hermite{modes, sqrt2 * unit}};
  }
}

/// The integral of v^power f at each x.
template <class Basis>
Vector projected_moment(const Basis& basis, const Matrix& c, int power) {
  const auto weights = detail::moment_weights(basis, power);
  Vector moment = Vector::Zero(c.rows());
  for (Index n = 0; n < std::min<Index>(c.cols(), 3); ++n) moment += weights[to_size(n)] * c.col(n);
  return moment;
}

/// A unit Maxwellian and a beam, which exists for x < reach and sways with x.
struct ThinBeam {
  double share, drift, width, reach = 7, sway = 0;

  double share_at(double x) const { return x < reach ? share : 0; }
  double drift_at(double x) const { return drift + sway * std::sin(x); }
  double operator()(double x, double v) const {
    return (1 - share) * bell(v, 0, 1) + share_at(x) * bell(v, drift_at(x), width);
  }

  template <class Basis>
  double error(const Basis& basis, const Matrix& c) const {
    const Vector x = probed_grid.coordinates();
    double worst = 0;
    for (const int power : {0, 1, 2}) {
      const Vector exact = x.unaryExpr([&](double at) {
        return (power == 1 ? 0 : 1 - share) +
               share_at(at) * (std::pow(drift_at(at), power) + (power == 2 ? width * width : 0));
      });
      worst = std::max(worst, top(projected_moment(basis, c, power) - exact));
    }
    return worst;
  }
};

TEST_CASE_TEMPLATE("a thin beam gets its moments right, or is refused with the remedy", Basis,
                   Hermite, Legendre, CoarseHermite) {
  const auto basis = probed_basis<Basis>(32);
  for (const ThinBeam& beam :
       {ThinBeam{0.3, 3, 0.003}, ThinBeam{0.3, -6.7, 0.001}, ThinBeam{0.1, 0.52, 0.02},
        ThinBeam{0.3, 2.2, 0.003, 1.5}, ThinBeam{0.3, 1, 0.003, 7, 0.4}}) {
    CAPTURE(beam.drift);
    CHECK_REFUSES(detail::expand(Distribution(beam), probed_grid, basis),
                  std::string(Basis::remedy).c_str());
  }
  for (const ThinBeam& beam : {ThinBeam{1e-3, 2, 0.003}, ThinBeam{1e-6, -1.3, 0.001},
                               ThinBeam{1e-3, 0.7, 0.003, 1.5}, ThinBeam{1e-3, 1, 0.002, 7, 0.4}}) {
    CAPTURE(beam.drift);
    CHECK(beam.error(basis, detail::expand(Distribution(beam), probed_grid, basis)) < 1e-10);
  }
}

TEST_CASE("a mended series is right in every mode, in any units") {
  for (const double unit : {1.0, 3e-9, 2e7}) {
    const auto basis = probed_basis<Hermite>(20, unit);
    const Distribution f = [&](double x, double v) {
      return 1e19 / unit * ThinBeam{1e-3, 2, 0.003}(x, v / unit);
    };
    const Vector exact = 1e19 * (0.999 * basis.maxwellian(unit, 0) +
                                 1e-3 * basis.maxwellian(0.003 * unit, 2 * unit));
    CHECK(gap(detail::expand(f, probed_grid, basis).row(5).transpose(), exact) < 1e-11);
  }
}

TEST_CASE_TEMPLATE("a water bag gets its moments right", Basis, Hermite, Legendre) {
  const auto basis = probed_basis<Basis>(4);
  const Distribution bag = [](double, double v) { return v > -1.3 && v < 1.9 ? 1.0 : 0.0; };
  const Matrix c = detail::expand(bag, probed_grid, basis);
  CHECK(gap(projected_moment(basis, c, 0), Vector::Constant(16, 3.2)) < 1e-10);
  CHECK(gap(projected_moment(basis, c, 1), Vector::Constant(16, 0.96)) < 1e-10);
}

TEST_CASE_TEMPLATE("a smooth f keeps the basis' own projection, for about twice the calls", Basis,
                   Hermite, Legendre, CoarseHermite) {
  // The last two do not vanish at the ends of the nodes.
  const std::array<Distribution, 4> smooth{
      [](double x, double v) { return (1 + std::cos(x)) * bell(v, 0.3 * std::sin(x), 1); },
      ThinBeam{0.01, 2, 0.5}, [](double, double v) { return std::pow(1 + v * v / 7, -5); },
      [](double, double v) { return bell(v, 0.2, std::same_as<Basis, Legendre> ? 2.4 : 1.3); }};
  const auto basis = probed_basis<Basis>(std::same_as<Basis, Legendre> ? 48 : 6);
  const Vector x = probed_grid.coordinates();
  const Vector v = basis.nodes();
  for (const Distribution& f : smooth) {
    CAPTURE(&f - smooth.data());
    Index calls = 0;
    const Distribution counted = [&](double at, double speed) {
      ++calls;
      return f(at, speed);
    };
    const Matrix c = detail::expand(counted, probed_grid, basis);
    const Matrix samples =
        Matrix::NullaryExpr(16, v.size(), [&](Index j, Index i) { return f(x[j], v[i]); });
    CHECK(gap(c, basis.project(samples).leftCols(c.cols())) == 0);
    CHECK(calls <= 2 * samples.size() + 5000);
  }
}

TEST_CASE("single precision is accepted, and an f that is all noise is refused") {
  const Hermite basis{8};
  const Distribution rounded = [](double, double v) { return double(float(bell(v, 0, 1))); };
  CHECK(ThinBeam{0, 0, 1}.error(basis, detail::expand(rounded, probed_grid, basis)) < 6e-8);
  Random random;
  const Distribution noise = [&](double, double v) { return random.uniform(0, 2) * bell(v, 0, 1); };
  CHECK_REFUSES(detail::expand(noise, probed_grid, basis), "too rough");
}

TEST_CASE_TEMPLATE("a negative density is refused, and one that touches zero is not", Basis,
                   Hermite, Legendre) {
  const auto basis = probed_basis<Basis>(32);
  for (const double unit : {1e-30, 1e30}) {
    const auto from_function = [&](double depth) {
      const Distribution f = [&](double x, double v) {
        return unit * (1 + depth * std::cos(x)) * bell(v, 0, 1);
      };
      return detail::expand(f, probed_grid, basis);
    };
    const auto from_coefficients = [&](double least) {
      Matrix c = Matrix::Constant(16, 32, unit);
      c(8, 0) = least * unit;
      return detail::given_series(as_array(c), probed_grid, basis);
    };
    CHECK_REFUSES(from_function(1.000001), "negative density");
    CHECK_REFUSES(from_coefficients(-1e-6), "at x = 3.14159");
    CHECK_NOTHROW(from_function(1 + 1e-15));
    CHECK_NOTHROW(from_coefficients(-1e-15));
  }
  CHECK_REFUSES(detail::given_series(as_array(-Matrix::Ones(16, 32)), probed_grid, basis),
                "negative");
}

}  // namespace
}  // namespace kinrom::test
