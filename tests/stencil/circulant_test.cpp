// The periodic convolution, folded, summed directly and by FFT, against the spectral matrix.
#include <vector>

#include <kinrom/stencil/circulant.hpp>
#include <kinrom/stencil/symbol.hpp>

#include "support/plain.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("Circulant applies its symbol, also in place") {
  Random random;
  constexpr Index edge = detail::Circulant::most_direct_points;
  constexpr Index folded = detail::Circulant::most_folded_points;
  std::vector<Index> sizes{folded - 1, folded, folded + 1, edge, edge + 1, edge + 2, 700};
  for (Index n = 3; n <= 41; ++n) sizes.push_back(n);
  for (const Index n : sizes) {
    CAPTURE(n);
    const Grid grid{5, to_size(n)};
    const Matrix g = random.matrix(n);
    const Matrix expected = pad(times(plain_derivative<Fourier>(grid), g));
    detail::Circulant circulant(detail::symbol<Fourier>(grid), n);
    Matrix in = pad(g);
    Matrix out = random.matrix(in.rows());
    circulant.apply(in.data(), out.data());
    CHECK(gap(out, expected) < 1e-12);
    circulant.apply(in.data(), in.data());
    CHECK(gap(in, expected) < 1e-12);
  }
}

TEST_CASE("a grid narrower than the stencil is refused") {
  CHECK_REFUSES(detail::symbol<Central<6>>({1, 6}), "grid.points = 6, but it must be >= 7");
}

struct SignLost {
  [[maybe_unused]] static constexpr int order = 4;
  static constexpr std::string_view name = "SignLost";
  static constexpr std::array weights{2.0 / 3, 1.0 / 12};
};

struct FactorLost {
  [[maybe_unused]] static constexpr int order = 4;
  static constexpr std::string_view name = "FactorLost";
  static double wavenumber(double theta) { return std::sin(theta) / (2 + std::cos(theta)); }
};

TEST_CASE("a stencil that is no derivative is refused") {
  CHECK_REFUSES(detail::symbol<SignLost>({1, 16}), "the sum of 2 d weights[d - 1] is 1.66");
  CHECK_REFUSES(detail::symbol<FactorLost>({1, 16}), "wavenumber(theta) / theta near 0 is 0.33");
}

}  // namespace
}  // namespace kinrom::test
