// GMRES on systems with a known answer.
#include <kinrom/integrator/gmres.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

Index solve_by_gmres(const Matrix& a, const Vector& b, Vector& x, double reduction) {
  x.resize(b.size());
  const auto apply = [&](const double* v, double* w) {
    Vector::Map(w, b.size()) = times(a, Vector::Map(v, b.size()));
  };
  return detail::Gmres(detail::Domain(b.size())).solve(apply, b, x, reduction);
}

TEST_CASE("GMRES reaches the reduction asked for, and stops there") {
  Random random;
  const Matrix a = 8 * Matrix::Identity(64, 64) + random.matrix(64, 64);
  const Vector b = random.matrix(64);
  Index before = 0;
  for (const double reduction : {1e-2, 1e-6, 1e-12}) {
    Vector x;
    const Index iterations = solve_by_gmres(a, b, x, reduction);
    CHECK((b - times(a, x)).norm() <= reduction * b.norm());
    CHECK(iterations > before);
    before = iterations;
  }
}

TEST_CASE("GMRES takes one iteration per distinct eigenvalue") {
  const Vector diagonal = Vector::NullaryExpr(24, [](Index i) { return double(1 + i % 3); });
  const Vector b = Random().matrix(24);
  Vector x;
  CHECK(solve_by_gmres(diagonal.asDiagonal(), b, x, 1e-12) == 3);
  CHECK(gap(x, b.cwiseQuotient(diagonal)) < 1e-13);
  CHECK(solve_by_gmres(diagonal.asDiagonal(), Vector::Zero(24), x, 1e-12) == 0);
  CHECK(top(x) == 0);
}

}  // namespace
}  // namespace kinrom::test
