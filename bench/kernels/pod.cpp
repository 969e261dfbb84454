// The streaming POD, and its two factorisations beside those of Eigen.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/pod/jacobi_svd.hpp>
#include <kinrom/pod/streaming_pod.hpp>
#include <kinrom/pod/tall_matrix.hpp>

#include <Eigen/QR>
#include <Eigen/SVD>

#include "support/measure.hpp"

namespace {

using bench::Index;
using bench::Matrix;
using bench::Vector;

/// Snapshots of a travelling pulse. As in the two-stream case, sigma_150 / sigma_1 is near 1e-6.
Matrix pulses(Index length, Index count) {
  const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(length, 0, 2 * std::numbers::pi);
  const Eigen::ArrayXd cosine = x.cos();
  const Eigen::ArrayXd sine = x.sin();
  Matrix snapshots(length, count);
  for (Index j = 0; j < count; ++j) {
    const auto t = double(j);
    snapshots.col(j) = 0.017 / (1.017 - cosine * std::cos(t) - sine * std::sin(t));
  }
  return snapshots;
}

kinrom::detail::Columns columns_of(const Matrix& a) {
  return {a.colwise().begin(), a.colwise().end()};
}

void streaming_pod(benchmark::State& state) {
  const Matrix snapshots = pulses(state.range(0), state.range(1));
  for ([[maybe_unused]] auto _ : state) {
    kinrom::StreamingPod pod({.rank = std::size_t(state.range(2))});
    pod.add(snapshots);
    benchmark::DoNotOptimize(pod.result().singular_values[0]);
  }
}
BENCHMARK(streaming_pod)
    ->ArgsProduct({{bench::sized(30'000, 1000)}, {bench::sized(1200, 100)}, {20, 150}});

/// The widths of a full sketch at rank 20 and at rank 150, and one between.
void sketch_shapes(benchmark::internal::Benchmark* family) {
  family->ArgsProduct({{bench::sized(30'000, 1000)},
                       bench::sized<std::vector<std::int64_t>>({48, 150, 337}, {48})});
}

void qr_kinrom(benchmark::State& state) {
  const kinrom::detail::Columns a = columns_of(pulses(state.range(0), state.range(1)));
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(kinrom::detail::lower_triangle(a, 1)(0, 0));
  }
}
BENCHMARK(qr_kinrom)->Apply(sketch_shapes);

/// R is ill-conditioned and its rows have no fixed sign, so the check compares R^T R.
void qr_eigen(benchmark::State& state) {
  const Matrix a = pulses(state.range(0), state.range(1));
  Eigen::HouseholderQR<Matrix> qr(a.rows(), a.cols());
  for ([[maybe_unused]] auto _ : state) qr.compute(a);

  const Matrix r = qr.matrixQR().topRows(a.cols()).triangularView<Eigen::Upper>();
  const Matrix lower = kinrom::detail::lower_triangle(columns_of(a), 1);
  state.counters["difference"] =
      bench::require_agreement("R^T R", lower * lower.transpose(), r.transpose() * r, 1e-12);
}
BENCHMARK(qr_eigen)->Apply(sketch_shapes);

Matrix triangle(const benchmark::State& state) {
  return kinrom::detail::lower_triangle(columns_of(pulses(state.range(0), state.range(1))), 1);
}

void svd_kinrom(benchmark::State& state) {
  const Matrix a = triangle(state);
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(kinrom::detail::left_svd(a).values[0]);
  }
}
BENCHMARK(svd_kinrom)->Apply(sketch_shapes);

void svd_eigen(benchmark::State& state) {
  const Matrix a = triangle(state);
  Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> svd;
  for ([[maybe_unused]] auto _ : state) svd.compute(a, Eigen::ComputeFullU);

  const Vector kept = kinrom::detail::left_svd(a).values;
  Vector values = Vector::Zero(a.cols());
  values.head(kept.size()) = kept;
  state.counters["difference"] =
      bench::require_agreement("the spectrum", values, svd.singularValues(), 1e-12);
}
BENCHMARK(svd_eigen)->Apply(sketch_shapes);

}  // namespace
