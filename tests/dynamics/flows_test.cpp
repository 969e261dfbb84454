// Each exact flow against the exponential of its plain matrix.
#include <cmath>
#include <concepts>
#include <cstddef>

#include "support/own_basis.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// By scaling and squaring.
Matrix plain_exponential(const Matrix& a) {
  const int squarings = std::max(0, int(std::log2(1 + a.norm())) + 2);
  Matrix sum = Matrix::Identity(a.rows(), a.cols());
  Matrix term = sum;
  for (int k = 1; k <= 18; ++k) {
    term = times(term, a) * std::ldexp(1.0 / k, -squarings);
    sum += term;
  }
  for (int i = 0; i < squarings; ++i) sum = times(sum, sum);
  return sum;
}

/// Of scale 1, so that its `pushed` is G C.
template <class Basis>
auto unit_basis(Index modes) {
  if constexpr (std::same_as<Basis, Legendre>) {
    return Legendre{to_size(modes), -0.2, 0.8};
  } else {
    return Hermite{to_size(modes), 1, 0.3};
  }
}

/// The transposed matrix of one of the plain terms.
template <class Basis>
Matrix plain_matrix(Index modes, Vector PlainRow::*term) {
  Matrix all(modes, modes);
  for (Index n = 0; n < modes; ++n)
    all.col(n) = plain_terms(unit_basis<Basis>(modes), Matrix::Identity(modes, modes), n).*term;
  return all;
}

TEST_CASE_TEMPLATE("a kick is the exponential of G", Basis, Hermite, Legendre, DenseHermite) {
  Random random;
  for (const Index modes : {4, 5, 6, 7, 8, 9, 30, 41}) {
    CAPTURE(modes);
    const Matrix before = random.matrix(8, modes);
    Matrix field = random.matrix(8);
    field(3) = 0;
    Matrix c = before;
    Matrix framed = c;
    detail::Kick<Basis> kick(8, modes);
    CHECK((kick.frame() != nullptr) ==
          (std::same_as<Basis, Legendre> || (std::same_as<Basis, DenseHermite> && modes == 4)));
    if (kick.frame()) kick.frame()->from_modes().apply(c, 8, framed);
    kick.aim(field.data(), -0.6, 8);
    kick.apply(framed);
    c = framed;
    if (kick.frame()) kick.frame()->to_modes().apply(framed, 8, c);

    const Matrix g = plain_matrix<Basis>(modes, &PlainRow::pushed);
    for (Index x = 0; x < 8; ++x)
      CHECK(gap(c.row(x), times(before.row(x), plain_exponential(-0.6 * field(x) * g))) < 1e-11);
  }
}

TEST_CASE_TEMPLATE("streaming is the exponential of -D (scale J + centre)", Basis, Hermite,
                   Legendre) {
  Random random;
  for (const auto& sizes : {std::pair<Index, Index>{3, 27}, {6, 4}, {7, 5}, {10, 6}, {22, 4}}) {
    const Index points = sizes.first;
    const Index modes = sizes.second;
    INFO(points, " x ", modes);
    const Grid grid{3, to_size(points)};
    const Matrix d = plain_derivative<Central<2>>(grid);
    const Matrix flux = plain_matrix<Basis>(modes, &PlainRow::flux);
    Matrix rate(points * modes, points * modes);
    for (Index n = 0; n < modes; ++n) {
      for (Index m = 0; m < modes; ++m)
        rate.block(n * points, m * points, points, points) = -flux(m, n) * d;
    }
    const Matrix before = random.matrix(points, modes);
    const Matrix expected = times(plain_exponential(2.5 * rate), before.reshaped());

    const detail::Plasma<Basis> plasma{
        grid, {{.charge = 1, .mass = 1, .basis = unit_basis<Basis>(modes)}}};
    const detail::Truncation closure({}, plasma, 0);
    const detail::SplittingScheme& scheme = detail::blanes_moan;
    detail::FullFlows<Basis> flows(closure, plasma, 0, detail::symbols<Central<2>>(grid), scheme,
                                   1);
    Matrix c = pad(before);
    flows.begin(closure, c.data(), c.data(), {2.5 / scheme.stream(1), 0});
    flows.stream(closure, 1);
    CHECK(gap(Eigen::Map<const Vector>(flows.density_row(), points), expected.topRows(points)) <
          1e-12);
    flows.end(closure);
    CHECK(gap(c, pad(expected.reshaped(points, modes))) < 1e-12);
  }
}

TEST_CASE("the weights of damping sum to 1, and never amplify much") {
  const detail::SplittingScheme& scheme = detail::blanes_moan;
  for (const double decay : {0.0, 0.1, 1.0, 1.5, 2.0, 5.0, 1e3, 1e200}) {
    CAPTURE(decay);
    double total = 0;
    for (Index slot = 0; slot < scheme.slots(); ++slot) {
      total += scheme.damping(slot, decay);
      CHECK(std::exp(-decay * scheme.damping(slot, decay)) < 1.8);
    }
    CHECK(std::abs(total - 1) < 1e-15);
  }
}

}  // namespace
}  // namespace kinrom::test
