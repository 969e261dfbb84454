// The streaming POD by itself, on snapshots with a known spectrum.
#include <kinrom/pod/streaming_pod.hpp>

#include "support/checks.hpp"

namespace kinrom::test {
namespace {

PodResult streamed(const Matrix& snapshots, const PodOptions& options = {}) {
  StreamingPod pod(options);
  for (Index j = 0; j < snapshots.cols(); ++j) pod.add(snapshots.col(j));
  return pod.result();
}

TEST_CASE("thousands of nearly dependent snapshots give the spectrum down to 1e-12") {
  const Vector values = graded(30, std::pow(10, -14.5));  // two to a decade
  const KnownSvd known(200, 3000, values);
  const PodResult pod = streamed(known.matrix, {.tolerance = 0.5e-12});
  REQUIRE(pod.singular_values.size() == 25);
  CHECK(gap(pod.singular_values, values.head(25)) < 1e-13);
  CHECK(gap(pod.singular_values.cwiseQuotient(values.head(25)), Vector::Ones(25)) < 1e-3);
  CHECK(orthonormality_error(pod.modes) < 1e-13);
  CHECK(gap(inner(pod.modes, known.left).diagonal().cwiseAbs(), Vector::Ones(25)) < 1e-4);
}

TEST_CASE("a rank or a tolerance keeps the leading modes, in any units") {
  const Vector values = graded(61, 1e-12);  // five to a decade
  const Matrix snapshots = KnownSvd(90, 400, values).matrix;
  for (const double unit : {1e-150, 1.0, 1e150}) {
    CAPTURE(unit);
    CHECK(gap(streamed(unit * snapshots, {.rank = 7, .tolerance = 0.9}).singular_values,
              unit * values.head(7)) < 1e-6);
    CHECK(gap(streamed(unit * snapshots, {.tolerance = 0.9e-4}).singular_values,
              unit * values.head(21)) < 1e-8);
  }
}

TEST_CASE("a weak direction that keeps coming is not lost behind a strong one") {
  const Matrix u = Random().orthonormal(50, 2);
  StreamingPod pod({.tolerance = 1e-6});
  pod.add(u.col(0));
  for (int i = 0; i < 2500; ++i) pod.add(4e-8 * u.col(1));
  const Vector values = pod.result().singular_values;
  REQUIRE(values.size() == 2);
  CHECK(gap(values[1], 2e-6) < 1e-6);
}

TEST_CASE("zero snapshots, one snapshot, and more snapshots than rows") {
  CHECK(StreamingPod().result().singular_values.size() == 0);
  Matrix snapshots = Matrix::Zero(6, 100);
  CHECK(streamed(snapshots).modes.cols() == 0);

  snapshots.col(1) = Random().matrix(6);
  const PodResult one = streamed(snapshots);
  CHECK(gap(one.singular_values, Vector::Constant(1, snapshots.norm())) < 1e-15);
  CHECK(gap(one.modes.cwiseAbs(), snapshots.col(1).normalized().cwiseAbs()) < 1e-15);

  const PodResult wide = streamed(KnownSvd(6, 500, graded(6, 1e-3)).matrix, {.tolerance = 0});
  CHECK(gap(wide.singular_values, graded(6, 1e-3)) < 1e-13);
  CHECK(orthonormality_error(wide.modes) < 1e-13);
}

TEST_CASE("a rank above that of the data brings no round-off modes") {
  const PodResult pod = streamed(KnownSvd(80, 300, graded(5, 0.01)).matrix, {.rank = 40});
  CHECK(gap(pod.singular_values, graded(5, 0.01)) < 1e-13);
  CHECK(orthonormality_error(pod.modes) < 1e-13);
}

TEST_CASE("merged PODs equal one that saw everything") {
  const Matrix snapshots = KnownSvd(70, 300, graded(20, 1e-5)).matrix;
  StreamingPod all;
  StreamingPod part;
  part.add(snapshots.leftCols(100));
  all.merge(part);
  all.merge(StreamingPod());
  all.add(snapshots.rightCols(200));
  CHECK(gap(all.result().singular_values, graded(20, 1e-5)) < 1e-13);
  CHECK_REFUSES(all.merge(StreamingPod({.rank = 3})), "must agree");
}

TEST_CASE("bad options and snapshots are refused, and leave the POD as it was") {
  CHECK_REFUSES(StreamingPod({.rank = minus_one}), "rank = ");
  for (const double bad : {-1.0, 1.0, not_a_number}) {
    CHECK_REFUSES(StreamingPod({.tolerance = bad}), "tolerance = ");
  }
  StreamingPod pod;
  CHECK_REFUSES(pod.add(Matrix(0, 1)), "length 0");
  pod.add(Vector::Ones(4));
  CHECK_REFUSES(pod.add(Vector::Ones(5)), "length 5");
  for (const double bad : {not_a_number, infinity}) {
    Matrix snapshots = Matrix::Identity(4, 2);
    snapshots(3, 1) = bad;
    CHECK_REFUSES(pod.add(snapshots), "finite");
  }
  CHECK(gap(pod.result().singular_values, Vector::Constant(1, 2)) < 1e-15);
}

}  // namespace
}  // namespace kinrom::test
