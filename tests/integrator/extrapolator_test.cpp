// The first guess of an implicit step.
#include <cmath>

#include <kinrom/integrator/extrapolator.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("the extrapolator continues a polynomial, and starts anew for another step size") {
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
  extrapolator.predict(base, guess, 0.05);
  CHECK(gap(guess, base) == 0);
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
