// Every stencil and its Poisson solve against a dense matrix.
#include <cmath>
#include <cstddef>

#include <kinrom/field/line_field.hpp>
#include <kinrom/stencil/derivative.hpp>

#include "support/plain.hpp"

namespace kinrom::test {
namespace {

TEST_CASE_TEMPLATE("a stencil is its matrix, and Poisson its pseudo-inverse", Stencil, Central<2>,
                   Central<4>, Central<6>, Fourier) {
  Random random;
  for (const std::size_t points : {7, 8, 9, 10, 16, 17, 31, 64, 151}) {
    CAPTURE(points);
    const Grid grid{3.7, points};
    const Matrix d = plain_derivative<Stencil>(grid);
    const Vector g = random.matrix(d.rows());
    CHECK(gap(detail::Derivative<Stencil>(grid)(g), times(d, g)) < 1e-13);

    Matrix charge = pad(g);
    Matrix field = Matrix::Zero(charge.rows(), 1);
    detail::LineField<Stencil>(grid).solve(charge.data(), field.data());
    CHECK(gap(field, pad(plain_field(d, g))) < 1e-12);
  }
}

template <class Stencil>
double derivative_error(std::size_t points) {
  const Grid grid{2 * pi, points};
  const Vector x = grid.coordinates();
  const Vector g = x.unaryExpr([](double at) { return std::exp(std::sin(at)); });
  return gap(detail::Derivative<Stencil>(grid)(g), x.array().cos() * g.array());
}

TEST_CASE_TEMPLATE("a stencil has the order that it states", Stencil, Central<2>, Central<4>,
                   Central<6>) {
  const double order = std::log2(derivative_error<Stencil>(100) / derivative_error<Stencil>(200));
  CHECK(std::abs(order - Stencil::order) < 0.05);
}

TEST_CASE("Fourier reaches round-off on a smooth function") {
  for (const std::size_t points : {31, 32}) CHECK(derivative_error<Fourier>(points) < 1e-13);
}

TEST_CASE_TEMPLATE("modified_wavenumber is the eigenvalue of the stencil", Stencil, Central<2>,
                   Central<4>, Central<6>, Fourier) {
  const Grid grid{2 * pi, 13};
  const Eigen::ArrayXd phase = 3 * grid.coordinates();
  const double k = modified_wavenumber<Stencil>(3, grid.spacing());
  CHECK(gap(k * phase.cos(), times(plain_derivative<Stencil>(grid), phase.sin())) < 1e-13);
  CHECK_REFUSES(modified_wavenumber<Stencil>(not_a_number, 1), "k = nan");
  CHECK_REFUSES(modified_wavenumber<Stencil>(1, 0), "spacing = 0");
}

}  // namespace
}  // namespace kinrom::test
