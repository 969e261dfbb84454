// The dense kernels against Eigen's product.
#include <kinrom/linalg/contraction.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/products.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("multiply replaces or adds the product, for every shape of tile") {
  Random random;
  for (const Index rows : {8, 16, 24, 32, 40, 72, 152}) {
    for (const Index columns : {1, 2, 3, 5, 6, 7, 13}) {
      for (const Index depth : {0, 1, 19}) {
        INFO(rows, " x ", depth, " x ", columns);
        const Matrix a = random.matrix(rows, depth);
        const Matrix b = random.matrix(depth, columns);
        Matrix c = random.matrix(rows, columns);
        const Matrix sum = c + times(a, b);
        detail::multiply(a, b, c, detail::Into::add);
        CHECK(gap(c, sum) < 1e-14);
        detail::multiply(a, b, c);
        CHECK(gap(c, times(a, b)) < 1e-14);
      }
    }
  }
}

TEST_CASE("multiply takes blocks and transposes, and writes nothing outside its block") {
  Random random;
  const Matrix a = random.matrix(32, 9);
  const Matrix b = random.matrix(5, 7);
  Matrix c = random.matrix(40, 8);
  Matrix expected = c;
  expected.block(8, 1, 16, 5) = times(a.block(8, 2, 16, 7), b.transpose());
  detail::multiply(a.block(8, 2, 16, 7), b.transpose(), c.block(8, 1, 16, 5));
  CHECK(gap(c, expected) < 1e-14);
}

TEST_CASE("add_product adds a x") {
  Random random;
  for (Index rows = detail::lanes; rows <= 19 * detail::lanes; rows += detail::lanes) {
    for (const Index columns : {0, 1, 4, 7}) {
      const Matrix a = random.matrix(rows, columns);
      const Matrix x = random.matrix(columns);
      Matrix y = random.matrix(rows);
      const Matrix expected = y + times(a, x);
      detail::add_product(a.data(), rows, columns, x.data(), y.data());
      CHECK(gap(y, expected) < 1e-14);
    }
  }
}

TEST_CASE("add_transposed_product adds a^T x") {
  Random random;
  for (const Index columns : {1, 3, 4, 8, 15, 21}) {
    const Matrix a = random.matrix(56, columns);
    const Matrix x = random.matrix(56);
    Matrix y = random.matrix(columns);
    const Matrix expected = y + inner(a, x);
    detail::add_transposed_product(a, x.data(), y.data());
    CHECK(gap(y, expected) < 1e-14);
  }
}

TEST_CASE("TwoContractions sums a tensor over its slices and over its columns") {
  Random random;
  constexpr Index slices = 5;
  for (const Index rows : {8, 24}) {
    for (const Index columns : {1, 6, 8, 23}) {
      INFO(rows, " x ", columns);
      const Matrix tensor = random.matrix(rows, columns * slices);
      const Matrix by_column = random.matrix(columns);
      const Matrix by_slice = random.matrix(slices);
      Matrix over_slices = random.matrix(rows, columns);
      Matrix over_columns = random.matrix(rows, slices);
      Matrix sum = over_slices;
      detail::TwoContractions{tensor.data(),
                              rows,
                              columns,
                              slices,
                              by_column.data(),
                              by_slice.data(),
                              over_slices.data(),
                              over_columns.data()}
          .run();
      for (Index k = 0; k < slices; ++k) {
        const Matrix slice = tensor.middleCols(k * columns, columns);
        sum += by_slice(k, 0) * slice;
        CHECK(gap(Matrix(over_columns.col(k)), times(slice, by_column)) < 1e-14);
      }
      CHECK(gap(over_slices, sum) < 1e-14);
    }
  }
}

TEST_CASE("the largest magnitude and difference are found in every lane") {
  for (Index j = 0; j < 24; ++j) {
    Vector x = Vector::Ones(24);
    const Vector y = x;
    x[j] = -3;
    CHECK(detail::largest_magnitude(x.data(), 24) == 3);
    CHECK(detail::largest_difference(x.data(), y.data(), 24) == 4);
  }
}

}  // namespace
}  // namespace kinrom::test
