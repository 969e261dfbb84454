// The packed cosine and sine against the standard library's.
#include <cmath>

#include <kinrom/linalg/rotation.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("Rotation has the cosine and the sine of any angle") {
  Random random;
  double worst = 0;
  for (const double reach : {1e-9, 0.5, 3.0, 1e8}) {
    for (int i = 0; i < 500; ++i) {
      const Matrix turns = reach * random.matrix(detail::lanes);
      const detail::Rotation rotation = detail::rotations<1>({detail::load(turns.data())})[0];
      for (Index lane = 0; lane < detail::lanes; ++lane) {
        const double angle = 2 * pi * std::remainder(turns(lane), 1.0);
        worst = std::max({worst, std::abs(rotation.cosine[lane] - std::cos(angle)),
                          std::abs(rotation.sine[lane] - std::sin(angle))});
      }
    }
  }
  CHECK(worst < 4e-15);
  const detail::Rotation none = detail::rotations<1>({})[0];
  CHECK(none.cosine[0] == 1);
  CHECK(none.sine[0] == 0);
}

}  // namespace
}  // namespace kinrom::test
