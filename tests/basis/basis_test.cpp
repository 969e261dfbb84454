// The velocity bases against their textbook definitions, and moments against integrals of f.
#include <cmath>
#include <cstddef>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("the Hermite functions are H_n(xi) exp(-xi^2) / sqrt(pi 2^n n!)") {
  const double xi = 0.8;
  const Vector expected{{1, 2 * xi / sqrt2, (4 * xi * xi - 2) / std::sqrt(8),
                         (8 * xi * xi * xi - 12 * xi) / std::sqrt(48)}};
  CHECK(gap(Hermite{4, 0.5, 1}.functions(1.4), expected * std::exp(-xi * xi) / std::sqrt(pi)) <
        1e-14);
}

TEST_CASE("the Hermite functions obey Cramer's bound at 1,000 modes, however far out") {
  const Hermite basis{1000, 1, 0};
  for (const double xi : {0.0, 5.0, 26.0, 28.0, 36.0}) {
    CAPTURE(xi);
    const double bound = std::exp(-xi * xi / 2) / std::sqrt(pi);
    CHECK(top(basis.functions(xi)) <= 1.087 * bound);
    CHECK(top(basis.functions(xi)) > 0.1 * bound);
  }
  CHECK(top(basis.functions(1e300)) == 0);
}

TEST_CASE("the Legendre functions are sqrt(2n + 1) P_n, and zero outside their interval") {
  const Legendre basis{4, -1, 3};
  const double t = 0.3;
  const Vector expected{{1, std::sqrt(3) * t, std::sqrt(5) * (3 * t * t - 1) / 2,
                         std::sqrt(7) * (5 * t * t * t - 3 * t) / 2}};
  CHECK(gap(basis.functions(1.6), expected) < 1e-14);
  CHECK(top(basis.functions(3.01)) == 0);
}

TEST_CASE("a Gauss rule of n nodes integrates the powers below 2n") {
  for (const Index count : {1, 2, 7, 68, 1064}) {
    const detail::GaussRule rule(count);
    for (const Index power : {Index{0}, count / 2 * 2, 2 * count - 2}) {
      const double sum = rule.weights.dot(rule.nodes.array().pow(double(power)).matrix());
      CHECK(gap(sum, 2 / double(power + 1)) < 1e-11);
    }
  }
}

struct Quadrature {
  Vector v;
  Vector weights;
};

Quadrature quadrature_over(double centre, double width) {
  const detail::GaussRule rule(150);
  return {centre + width / 2 * rule.nodes.array(), width / 2 * rule.weights};
}
Quadrature quadrature_for(const Hermite& basis) {
  return quadrature_over(basis.shift, 18 * basis.alpha);
}
Quadrature quadrature_for(const Legendre& basis) {
  return quadrature_over(basis.centre(), basis.scale());
}

TEST_CASE_TEMPLATE("moments and invariants are integrals of f", Basis, Hermite, Legendre) {
  const auto problem = mixture<Basis>();
  Fom<3, Basis> fom(problem, {0.1});
  fom.advance_to(2);
  const double dx = 11.0 / 15;
  Invariants expected{0, 0, dx * fom.electric_field().squaredNorm() / 2};
  for (std::size_t s = 0; s < 3; ++s) {
    const auto [v, weights] = quadrature_for(problem.species[s].basis);
    const Matrix f = as_matrix(fom.distribution(s, v));
    const double mass = problem.species[s].mass;
    const Matrix density = inner(f, weights);
    const Matrix momentum = mass * inner(f, weights.cwiseProduct(v));
    const Matrix energy = mass / 2 * inner(f, weights.cwiseProduct(v.cwiseAbs2()));
    CHECK(gap(fom.density(s), density) < 1e-12);
    CHECK(gap(fom.momentum_density(s), momentum) < 1e-12);
    CHECK(gap(fom.energy_density(s), energy) < 1e-12);
    expected.mass += dx * mass * density.sum();
    expected.momentum += dx * momentum.sum();
    expected.energy += dx * energy.sum();
  }
  CHECK(gap(fom.invariants().mass, expected.mass) < 1e-12);
  CHECK(gap(fom.invariants().momentum, expected.momentum) < 1e-12);
  CHECK(gap(fom.invariants().energy, expected.energy) < 1e-12);
}

TEST_CASE("phase_space takes the last modes alone, and refuses what has no meaning") {
  const Hermite basis{6};
  const Vector v = Vector::LinSpaced(9, -3, 3);
  Matrix c = Random().matrix(5, 6);
  c.leftCols(3).setZero();
  CHECK(gap(as_matrix(phase_space(basis, as_array(c.rightCols(3)), v)),
            as_matrix(phase_space(basis, as_array(c), v))) < 1e-15);
  CHECK_REFUSES(phase_space(Hermite{5}, as_array(c), v), "number of modes");
  CHECK_REFUSES(phase_space(Hermite{6, 0}, as_array(c), v), "basis.alpha = 0");
  CHECK_REFUSES(phase_space(Hermite{minus_one}, as_array(c), v), "basis.modes = ");
  CHECK_REFUSES(phase_space(basis, as_array(c), Vector::Constant(1, not_a_number)), "v = nan");
}

TEST_CASE("samples that are not at the nodes are refused") {
  CHECK_REFUSES(Hermite{8}.project(Matrix::Ones(4, 10)), "shape [4, 10]");
  CHECK_REFUSES((Legendre{8, -1, 1}.project(Matrix())), "shape [0, 0]");
}

}  // namespace
}  // namespace kinrom::test
