// The Chebyshev series against the complex exponential.
#include <cmath>
#include <complex>

#include <kinrom/dynamics/split/wave_series.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("WaveSeries sums exp(X) to its tolerance, on the imaginary axis and beside it") {
  using Complex = std::complex<double>;
  for (const double z :
       {1e-16, 1e-9, -0.3, 2.404825557695773, -17.0, detail::WaveSeries::longest}) {
    for (const double tolerance : {1e-4, 1e-13}) {
      for (const Complex x : {Complex(0), Complex(0, z), Complex(-0.05 * std::abs(z), 0.4 * z)}) {
        INFO(z, ", ", tolerance, ", ", x);
        Vector y = Vector::Unit(8, 0);
        Vector work(16);
        detail::WaveSeries(z).apply(y.data(), 8, tolerance, work.data(), [&](auto* p, double* q) {
          const Complex image = 2 / z * x * Complex(p[0], p[1]);
          q[0] += image.real();
          q[1] += image.imag();
        });
        CHECK(std::abs(Complex(y[0], y[1]) - std::exp(x)) < (x == 0.0 ? 1e-15 : 4 * tolerance));
      }
    }
  }
}

}  // namespace
}  // namespace kinrom::test
