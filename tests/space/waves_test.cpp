// The folded Fourier series, by products and by FFT, against the spectral matrix.
#include <vector>

#include <kinrom/space/harmonics.hpp>
#include <kinrom/stencil/symbol.hpp>

#include "support/plain.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("Harmonics is orthonormal, and turns a derivative into an exchange of terms") {
  Random random;
  constexpr Index edge = detail::FoldedTransform::most_points;
  std::vector<Index> sizes{edge, edge + 1, edge + 2};
  for (Index n = 3; n <= 35; ++n) sizes.push_back(n);
  for (const Index n : sizes) {
    CAPTURE(n);
    const Grid grid{5, to_size(n)};
    const Index count = n < edge ? detail::FoldedTransform::batch + 3 : 2;
    detail::Harmonics waves({n, 1, 1}, detail::symbols<Fourier>(grid));
    const Matrix g = pad(random.matrix(n, count));
    Matrix terms(waves.size(), count);
    waves.analyse(g.data(), terms.data(), count, g.rows());
    CHECK(gap(inner(terms, terms), inner(g, g)) < 1e-13);

    Matrix back = Matrix::Zero(g.rows(), count);
    waves.synthesise(terms.data(), back.data(), count, back.rows());
    CHECK(gap(back, g) < 1e-13);

    Matrix slope = Matrix::Zero(terms.rows(), count);
    for (Index c = 0; c < count; ++c) waves.add_derivative(0, 1, &terms(0, c), &slope(0, c));
    waves.synthesise(slope.data(), back.data(), count, back.rows());
    CHECK(gap(back, pad(times(plain_derivative<Fourier>(grid), g.topRows(n)))) < 1e-12);
  }
}

}  // namespace
}  // namespace kinrom::test
