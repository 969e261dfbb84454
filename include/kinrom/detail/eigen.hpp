// The one place that includes Eigen's core, and the names that kinrom uses for its types.
#pragma once

// GCC 12 reports its own AVX-512 intrinsics as uninitialised (GCC bug 105593).
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <Eigen/Core>
#pragma GCC diagnostic pop
#else
#include <Eigen/Core>
#endif

#include <cstddef>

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
