// The fused right-hand side against the equations written out.
#include <cstddef>

#include "support/inside.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE_TEMPLATE("the rate is that of the plain equations", Basis, Hermite, Legendre) {
  Random random;
  for (const std::size_t points : {5, 8, 15, 34}) {
    CAPTURE(points);
    const auto problem = mixture<Basis>(points);
    Fom<3, Basis> fom(problem, {0.1});
    const State state = random_state(problem, random);
    CHECK(gap(rate_of(dynamics_of(fom), state), plain_rate(problem, state)) < 1e-13);
    CHECK(gap(fom.electric_field(), plain_field(problem, state_of(fom))) < 1e-13);
  }
}

/// The rate is quadratic, so a central difference of any size is the Jacobian exactly.
template <class Dynamics>
Vector jacobian_times(Dynamics& dynamics, const Vector& y, const Vector& v) {
  Vector ahead = Vector::Zero(y.size());
  Vector behind = ahead;
  dynamics.rate(Vector(y + v), ahead);
  dynamics.rate(Vector(y - v), behind);
  return (ahead - behind) / 2;
}

TEST_CASE_TEMPLATE("the preconditioner is exact at a uniform state", Basis, Hermite, Legendre) {
  Random random;
  for (const std::size_t points : {9, 12}) {
    const auto problem = mixture<Basis>(points);
    Fom<3, Basis> fom(problem, {0.1});
    auto& dynamics = dynamics_of(fom);
    State uniform = state_of(fom);
    for (Matrix& c : uniform) c = c.row(0).replicate(c.rows(), 1).eval();
    const Vector y = packed(dynamics, uniform);
    const Vector v = packed(dynamics, random_state(problem, random));
    const double gamma = 1.3;
    Vector w = v - gamma * jacobian_times(dynamics, y, v);
    dynamics.linearise(y, gamma);
    dynamics.precondition(w);
    CHECK(gap(w, v) < 1e-12);
  }
}

TEST_CASE_TEMPLATE("spectral_radius is above what power iteration finds", Basis, Hermite,
                   Legendre) {
  Random random;
  const auto problem = mixture<Basis>();
  Fom<3, Basis> fom(problem, {0.1});
  auto& dynamics = dynamics_of(fom);
  const Vector y = packed(dynamics, state_of(fom));
  Vector v = packed(dynamics, random_state(problem, random));
  double logarithm = 0;
  for (int i = 0; i < 400; ++i) {
    v = jacobian_times(dynamics, y, v.normalized());
    if (i >= 200) logarithm += std::log(v.norm()) / 200;
  }
  CHECK(dynamics.spectral_radius(y) >= std::exp(logarithm));
  CHECK(dynamics.spectral_radius(y) < 3 * std::exp(logarithm));
}

}  // namespace
}  // namespace kinrom::test
