// The first guess of an implicit step.
#include <algorithm>
#include <cmath>

#include <kinrom/integrator/extrapolator.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("the extrapolator continues a polynomial, and starts anew for a far shorter step") {
  Random random;
  const Matrix coefficients = random.matrix(160, 5);
  const auto increment = [&](int step) -> Vector {
    return times(coefficients, Vector::NullaryExpr(5, [&](Index power) {
                   return std::pow(0.05 * step, double(power));
                 }));
  };
  const Vector base = random.matrix(160);
  Vector guess(160);
  detail::Extrapolator extrapolator(160);
  for (int step = 0; step < 20; ++step) {  // twice round the ring
    extrapolator.predict(base, guess, 0.1);
    if (step == 0) CHECK(gap(guess, base) == 0);
    if (step >= 6) CHECK(gap(guess, base + increment(step)) < 1e-12);
    Eigen::Map<Vector>(extrapolator.push(), 160) = increment(step);
  }
  extrapolator.predict(base, guess, 1e-4);
  CHECK(gap(guess, base) == 0);
}

TEST_CASE("the extrapolator follows the midpoint rule through steps of any length") {
  Random random;
  const Vector base = Vector::Zero(8);
  Vector guess(8);
  detail::Extrapolator extrapolator(8);
  double y = 1;  // of dy/dt = -y
  for (int step = 0; step < 20; ++step) {
    const double h = 0.02 * (1 + 0.3 * random.uniform());
    const double increment = y / (1 + h / 2) - y;
    extrapolator.predict(base, guess, h);
    if (step >= 8) CHECK(gap(guess[0], increment) < 1e-10);  // a polynomial would leave h^2 / 20
    std::fill_n(extrapolator.push(), 8, increment);
    y += 2 * increment;
  }
}

TEST_CASE("the extrapolator does not amplify noise") {
  Random random;
  const Vector base = Vector::Zero(1600);
  Vector guess(1600);
  detail::Extrapolator extrapolator(1600);
  for (int step = 0; step < 12; ++step) {
    extrapolator.predict(base, guess, 0.1);
    CHECK(top(guess) <= 1);
    Eigen::Map<Vector>(extrapolator.push(), 1600) = random.matrix(1600);
  }
}

}  // namespace
}  // namespace kinrom::test
