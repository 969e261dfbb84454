// What the bases ask of their interval, and of a distribution's samples before they project it.
#pragma once

#include <span>
#include <string_view>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>

namespace kinrom::detail {

inline void require_interval(double v_min, double v_max) {
  require_finite("basis.v_min", v_min);
  if (!is_finite(v_max - v_min) || v_max <= v_min)
    refuse("basis.v_max = ", v_max, ", but it must be finite and > basis.v_min = ", v_min);
}

inline void require_sample_shape(const Matrix& samples, Index nodes) {
  if (samples.rows() == 0 || samples.cols() != nodes) {
    refuse("samples has shape [", samples.rows(), ", ", samples.cols(),
           "], but it must have at least 1 row, and a column for each of the ", nodes, " nodes");
  }
}

/// Refuses samples, [x, node], of a peak that falls between the nodes. Its mass would come out
/// wrong, and a short series would not show it.
inline void require_sampled_peak(const Matrix& samples, std::string_view remedy) {
  const Vector height = column_heights(samples);
  const double peak = height.maxCoeff();
  Index across = 0;
  for (const double value : std::span(height.data(), to_size(height.size())))
    across += value >= 0.1 * peak ? 1 : 0;
  if (across < 4) {
    refuse("initial is too narrow for the basis or too far out: its peak covers ", across,
           " quadrature nodes, but it must cover >= 4. Use more modes, or ", remedy);
  }
}

}  // namespace kinrom::detail
