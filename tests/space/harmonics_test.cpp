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
    const Index modes = n % 2 == 0 ? 3 : 139;  // one by one, and side by side in several batches
    const Matrix values = random.matrix(n, modes);
    detail::KineticSeries kinetic(Grid{1, to_size(n)});
    const Vector found = kinetic.analyse(pad(values), 0);
    const Matrix terms = found.reshaped(modes, found.size() / modes).transpose();
    CHECK(gap(terms, times(series, values)) < 1e-13);
    Matrix back = random.matrix(n, modes);
    kinetic.synthesise(found, back);
    CHECK(gap(back, values) < 1e-13);
    kinetic.synthesise(found.head(4 * modes), back);
    CHECK(gap(back, inner(series.topRows(4), terms.topRows(4))) < 1e-13);
  }
}

TEST_CASE("KineticSeries takes rows side by side as it takes each alone") {
  Random random;
  for (const Grid& grid : {Grid{1, 390}, Grid{1, 6, {1, 5}}, Grid{1, 4, {1, 3}, {1, 8}}}) {
    CAPTURE(grid.size());
    const Index points = to_index(grid.size());
    const Index terms = detail::series_terms(grid);
    const Matrix values = random.matrix(points, 136);
    detail::KineticSeries kinetic(grid);
    Matrix all = kinetic.analyse(pad(values), 0).reshaped(values.cols(), terms);
    for (const Index n : {0, 77, 135})
      CHECK(gap(all.row(n).transpose(), kinetic.analyse(pad(values.col(n)), 0)) < 1e-13);
    kinetic.synthesise_across(all, terms);
    CHECK(gap(all.leftCols(points).transpose(), values) < 1e-13);

    const Matrix uniform = Matrix::Constant(points, 9, 0.3);
    CHECK(kinetic.analyse(pad(uniform), 0).size() == 2 * 9);  // the mean, and no wave at all
  }
}

}  // namespace
}  // namespace kinrom::test
