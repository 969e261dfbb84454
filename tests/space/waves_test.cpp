// The folded Fourier series, by products and by FFT, against the spectral matrix.
#include <vector>

#include <kinrom/space/waves.hpp>
#include <kinrom/stencil/symbol.hpp>

#include "support/plain.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("Waves is orthonormal, and turns a derivative into an exchange of terms") {
  Random random;
  constexpr Index edge = detail::Waves::most_dense_points;
  std::vector<Index> sizes{edge, edge + 1, edge + 2};
  for (Index n = 3; n <= 35; ++n) sizes.push_back(n);
  for (const Index n : sizes) {
    CAPTURE(n);
    const Grid grid{5, to_size(n)};
    const Index count = n < edge ? detail::Waves::batch + 3 : 2;
    detail::Waves waves(n);
    const Matrix g = pad(random.matrix(n, count));
    Matrix terms(waves.size(), count);
    waves.analyse(g.data(), g.rows(), count, terms.data());
    CHECK(gap(inner(terms, terms), inner(g, g)) < 1e-13);

    Matrix back = Matrix::Zero(g.rows(), count);
    waves.synthesise(terms.data(), count, back.data(), back.rows());
    CHECK(gap(back, g) < 1e-13);

    const Vector kappa = waves.spread(detail::symbol<Fourier>(grid));
    Matrix slope = terms;
    for (Index c = 0; c < count; ++c) {
      for (Index h = 0; h < waves.width(); ++h) {
        slope(h, c) = kappa[h] * terms(waves.width() + h, c);
        slope(waves.width() + h, c) = -kappa[h] * terms(h, c);
      }
    }
    waves.synthesise(slope.data(), count, back.data(), back.rows());
    CHECK(gap(back, pad(times(plain_derivative<Fourier>(grid), g.topRows(n)))) < 1e-12);
  }
}

}  // namespace
}  // namespace kinrom::test
