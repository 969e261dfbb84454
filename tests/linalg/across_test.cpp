// Lines laid side by side against Eigen's transpose.
#include <vector>

#include <kinrom/linalg/across.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("lines are laid side by side and taken back, for any count and length") {
  Random random;
  for (const Index count : {1, 7, 8, 19}) {
    for (const Index length : {1, 8, 21}) {
      INFO(count, " lines of ", length);
      const Matrix given = random.matrix(length, count);
      Matrix back = Matrix::Zero(length + 1, count);
      std::vector<const double*> from;
      std::vector<double*> to;
      for (Index l = 0; l < count; ++l) {
        from.push_back(given.col(l).data());
        to.push_back(back.col(l).data());
      }
      Matrix across = Matrix::Zero(detail::padded(count), length);
      detail::lay_across(from, length, across.data(), across.rows());
      CHECK(gap(across.topRows(count).transpose(), given) == 0);
      detail::take_across(across.data(), across.rows(), length, to);
      CHECK(gap(back.topRows(length), given) == 0);
      CHECK(top(back.bottomRows(1)) == 0);
    }
  }
}

}  // namespace
}  // namespace kinrom::test
