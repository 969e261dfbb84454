// The largest sizes that kinrom accepts. Anything beyond is refused before it is allocated.
#pragma once

#include <cstddef>

namespace kinrom::limits {

inline constexpr std::size_t points = std::size_t{1} << 20;        ///< of a grid
inline constexpr std::size_t modes = std::size_t{1} << 16;         ///< of a velocity basis
inline constexpr std::size_t coefficients = std::size_t{1} << 28;  ///< per species and process
inline constexpr std::size_t rank = std::size_t{1} << 14;          ///< per species and window
inline constexpr std::size_t windows = std::size_t{1} << 16;       ///< of a model

/// A model from runs over MPI ranks has its full-size modes only if they are so few numbers.
inline constexpr std::size_t gathered_modes = std::size_t{1} << 23;

/// Of a basis that is not orthogonal, such as Hermite, for training in Norm::distribution.
inline constexpr std::size_t overlapping_modes = std::size_t{1} << 13;

}  // namespace kinrom::limits
