// Eigen's core and Cholesky, without its warnings, and the names that kinrom uses for its types.
#pragma once

#if !defined(__GNUC__) && !defined(__clang__)
#error "kinrom needs GCC or Clang: its kernels are written on their vector types, which MSVC lacks"
#endif

// Eigen::MatrixXd would be another type, in kinrom's kernels and in its interface.
#ifdef EIGEN_DEFAULT_TO_ROW_MAJOR
#error \
    "kinrom cannot be built with EIGEN_DEFAULT_TO_ROW_MAJOR: give your own matrices Eigen::RowMajor"
#endif

// For AVX-512, GCC 12 reports its own intrinsics as uninitialised (GCC bug 105593), and Eigen 3.4.0
// has unused variables.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wunused-variable"
#include <Eigen/Cholesky>
#pragma GCC diagnostic pop
#else
#include <Eigen/Cholesky>
#endif

#include <cstddef>

#include <kinrom/detail/same_target.hpp>

namespace kinrom::detail {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using VectorRef = Eigen::Ref<Vector>;
using ConstVectorRef = Eigen::Ref<const Vector>;
using MatrixRef = Eigen::Ref<Matrix>;
using ConstMatrixRef = Eigen::Ref<const Matrix>;

constexpr Index to_index(std::size_t n) { return static_cast<Index>(n); }
constexpr std::size_t to_size(Index n) { return static_cast<std::size_t>(n); }

}  // namespace kinrom::detail
