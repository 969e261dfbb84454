// The line kernel against the plain sum over harmonics.
#include <cmath>
#include <vector>

#include <kinrom/linalg/line_shift.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

/// Harmonic h of a line gets gain[h] exp(i h angle), and the sawtooth its gain alone.
Vector plain_shift(const Vector& line, double angle, const Vector& gain) {
  const Index n = line.size();
  Vector kernel = Vector::Constant(n, gain[0]);
  for (Index d = 0; d < n; ++d) {
    for (Index h = 1; 2 * h < n; ++h)
      kernel[d] +=
          2 * gain[h] * std::cos(2 * pi * double(h * d % n) / double(n) + double(h) * angle);
    if (n % 2 == 0) kernel[d] += d % 2 == 0 ? gain[n / 2] : -gain[n / 2];
  }
  Vector out = Vector::Zero(n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) out[i] += kernel[(i - j + n) % n] * line[j] / double(n);
  }
  return out;
}

TEST_CASE("the line kernel shifts each lane by its own distance, at any length") {
  using detail::lanes;
  Random random;
  std::vector<Index> lengths{143, 160, 192, 194, 251,
                             503, 512, 506, 1000};  // Bluestein's among them
  for (Index n = 3; n <= 130; ++n) lengths.push_back(n);
  for (const Index n : lengths) {
    CAPTURE(n);
    const Vector angles = 3 * random.matrix(lanes);
    const Vector gain = random.matrix(n / 2 + 1);
    const auto turn = [&](Index h) {
      detail::ComplexPack z{};
      for (Index l = 0; l < lanes; ++l) {
        z.re[l] = std::cos(double(h) * angles[l]);
        z.im[l] = std::sin(double(h) * angles[l]);
      }
      return z;
    };
    // Two lines side by side, and a third that must be left alone.
    const detail::LineBatch batch{3 * lanes, 2, lanes};
    const Matrix before = random.matrix(3 * lanes, n);
    Matrix expected = before;
    for (Index l = 0; l < 2 * lanes; ++l)
      expected.row(l) = plain_shift(before.row(l), angles[l % lanes], gain);

    detail::LineShift shift(n);
    Vector table(shift.table_size());
    shift.set_shift(table.data(), shift.prepare(detail::load(angles.data()) / (2 * pi)),
                    gain.data());
    Matrix found = before;
    shift.apply(table.data(), found.data(), found.data(), batch);
    CHECK(gap(found, expected) < 2e-15 * double(n + 10));  // the powers round once each

    shift.set_factors(table.data(), gain[0], gain[n / 2],
                      [&](Index h) { return turn(h) * gain[h]; });
    shift.apply(table.data(), before.data(), found.data(), batch);
    CHECK(gap(found, expected) < 2e-15 * double(n + 10));

    found.setConstant(0.37);
    shift.apply(table.data(), found.data(), found.data(), batch);
    CHECK(found.topRows(2 * lanes).minCoeff() == found.topRows(2 * lanes).maxCoeff());
  }
}

}  // namespace
}  // namespace kinrom::test
