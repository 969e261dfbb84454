// The Fourier transforms against their defining sums.
#include <cmath>
#include <complex>

#include <kinrom/linalg/dft.hpp>
#include <kinrom/model/kinetic_series.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

std::complex<double> root_of_unity(Index power, Index n) {
  return std::polar(1.0, -2 * pi * double(power % n) / double(n));
}

TEST_CASE("Dft is the discrete Fourier transform, for smooth sizes and for primes") {
  Random random;
  for (const Index n : {2, 3, 8, 11, 22, 63, 210, 251, 502, 512}) {
    CAPTURE(n);
    detail::Dft dft(n);
    for (int use = 0; use < 2; ++use) {
      Eigen::ArrayXcd z(n);
      for (auto& value : z) value = {random.uniform(), random.uniform()};
      const Eigen::ArrayXcd given = z;
      dft.transform(z);
      for (Index h = 0; h < n; ++h) {
        for (Index j = 0; j < n; ++j) z[h] -= given[j] * root_of_unity(h * j, n);
      }
      CHECK(top(z.abs()) < 1e-14 * double(n));
    }
  }
}

TEST_CASE("KineticSeries is the orthonormal real series, as a matrix and by FFT") {
  Random random;
  constexpr Index edge = detail::FoldedTransform::most_points;
  for (const Index n : {Index{3}, Index{4}, Index{51}, edge, edge + 1, edge + 2, Index{525}}) {
    CAPTURE(n);
    Matrix series = Matrix::Zero(2 * detail::harmonic_count(n), n);
    for (Index h = 0; 2 * h <= n; ++h) {
      const double weight = std::sqrt((h == 0 || 2 * h == n ? 1.0 : 2.0) / double(n));
      for (Index j = 0; j < n; ++j) {
        series(2 * h, j) = weight * root_of_unity(h * j, n).real();
        series(2 * h + 1, j) = weight * root_of_unity(h * j, n).imag();
      }
    }
    const Matrix values = random.matrix(n, 3);
    detail::KineticSeries kinetic(Grid{1, to_size(n)});
    const Vector found = kinetic.analyse(pad(values), 0);
    const Matrix terms = found.reshaped(3, found.size() / 3).transpose();
    CHECK(gap(terms, times(series, values)) < 1e-13);
    Matrix back = random.matrix(n, 3);
    kinetic.synthesise(found, back);
    CHECK(gap(back, values) < 1e-13);
    kinetic.synthesise(found.head(4 * 3), back);
    CHECK(gap(back, inner(series.topRows(4), terms.topRows(4))) < 1e-13);
  }
}

}  // namespace
}  // namespace kinrom::test
