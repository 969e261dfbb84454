// The tall QR and the small SVD on matrices that are built from their answers.
#include <vector>

#include <kinrom/pod/gram_svd.hpp>
#include <kinrom/pod/jacobi_svd.hpp>
#include <kinrom/pod/tall_matrix.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

/// Cuts every third column short, in `a` with zeros.
detail::Columns ragged_columns(Matrix& a) {
  detail::Columns columns;
  for (Index j = 0; j < a.cols(); ++j) {
    const Index kept = j % 3 == 1 ? a.rows() / 2 : a.rows();
    a.col(j).tail(a.rows() - kept).setZero();
    columns.emplace_back(a.col(j).head(kept));
  }
  return columns;
}

TEST_CASE("the tall QR gives a triangle with the Gram matrix of A, and A V is the product") {
  Random random;
  for (const Index rows : {5, 128, 333}) {
    for (const Index count : {1, 7, 140}) {
      INFO(rows, " x ", count);
      Matrix a = random.matrix(rows, count);
      detail::Columns columns = ragged_columns(a);
      const Matrix lower = detail::lower_triangle(columns, 0.5);
      CHECK(lower.isLowerTriangular(0));
      CHECK(gap(times(lower, lower.transpose()), inner(a, a) / 4) < 1e-13);

      const Matrix v = random.matrix(count, (count + 1) / 2);
      const Matrix product = times(a, v);
      detail::combine_columns(columns, v, columns);
      REQUIRE(std::ssize(columns) == v.cols());
      for (Index j = 0; j < v.cols(); ++j) CHECK(gap(columns[to_size(j)], product.col(j)) < 1e-13);
    }
  }
}

TEST_CASE("the SVD is right for graded, repeated and rank-deficient spectra") {
  const Vector repeated = Vector::NullaryExpr(40, [](Index i) { return i < 25 ? 1.0 : 1e-7; });
  for (const Vector& values :
       std::vector<Vector>{graded(40, 1e-14), graded(9, 0.1), Vector::Ones(40), repeated}) {
    for (const Index size : {40, 67}) {
      INFO("size ", size, ", last value ", values[values.size() - 1]);
      const Matrix a = KnownSvd(size, size, values).matrix;
      const detail::LeftSvd svd = detail::left_svd(a);
      REQUIRE(svd.values.size() >= values.size());
      Vector expected = Vector::Zero(svd.values.size());
      expected.head(values.size()) = values;
      CHECK(gap(svd.values, expected) < 2e-14);
      CHECK(orthonormality_error(svd.vectors.leftCols(values.size())) < 1e-13);
      const Matrix scaled = svd.vectors * svd.values.asDiagonal();
      CHECK(gap(times(scaled, scaled.transpose()), times(a, a.transpose())) < 1e-13);
    }
  }
  CHECK(detail::left_svd(Matrix::Zero(20, 20)).values.size() == 0);
}

TEST_CASE("the products of columns are the plain ones, for any sizes") {
  Random random;
  const auto columns_of = [](const Matrix& a) {
    return detail::Columns(a.colwise().begin(), a.colwise().end());
  };
  for (const Index rows : {3, 1037}) {
    const Matrix a = random.matrix(rows, 9);
    const Matrix b = random.matrix(rows + 5, 7);
    CHECK(gap(detail::change_of_basis(columns_of(a), columns_of(b)), inner(a, b.topRows(rows))) <
          1e-13);
    CHECK(gap(detail::symmetric_product(columns_of(a), columns_of(a)), inner(a, a)) < 1e-13);
  }
}

TEST_CASE("a Gram matrix gives the spectrum down to the tolerance") {
  const Vector values = graded(41, 1e-10);  // four to a decade
  const KnownSvd known(200, 90, values);
  const detail::LeftSvd svd = detail::gram_svd(inner(known.matrix, known.matrix), 0.8e-6);
  REQUIRE(svd.values.size() == 25);
  // The factor leaves out at most a tenth of the last sigma^2.
  CHECK(gap(svd.values.cwiseQuotient(values.head(25)), Vector::Ones(25)) < 0.05);
  CHECK(gap(svd.values.head(12), values.head(12)) < 1e-10);
  const Matrix modes = times(known.matrix, svd.vectors.leftCols(12));
  CHECK(gap(inner(modes, known.left).diagonal().cwiseAbs(), values.head(12)) < 1e-9);
  CHECK(detail::gram_svd(Matrix::Zero(4, 4), 1e-3).values.size() == 0);
  CHECK(detail::gram_svd(Matrix(), 1e-3).values.size() == 0);
}

}  // namespace
}  // namespace kinrom::test
