// How a model is trained.
#pragma once

#include <cstddef>
#include <optional>

#include <kinrom/detail/check.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/model/metric.hpp>
#include <kinrom/pod/sketch.hpp>
#include <kinrom/problem/patch.hpp>

namespace kinrom {

struct TrainingOptions {
  std::optional<std::size_t> rank{};  ///< per species and window, at most; overrides `tolerance`
  double tolerance = 1e-6;            ///< keep the modes with sigma_i / sigma_1 above this
  std::optional<double> window{};     ///< length in time of each basis; none: one for all time
  double field_tolerance = 1e-7;      ///< the same rule for the field; 0 keeps the exact tensor
  std::size_t fluid_moments = 3;      ///< how many velocity modes stay on the grid
  Norm norm = Norm::coefficients;     ///< the paper's; Norm::distribution is far more stable

  bool operator==(const TrainingOptions&) const = default;
};

namespace detail {

inline PodOptions kinetic_pod(const TrainingOptions& options) {
  return {options.rank, options.tolerance};
}
inline PodOptions field_pod(const TrainingOptions& options) {
  return {{}, options.field_tolerance};
}

/// On all the ranks of a run.
inline void require_same(const Patch& patch, const TrainingOptions& options) {
  const Domain& domain = patch.domain;
  domain.require_same("rank", options.rank ? double(*options.rank) : -1);
  domain.require_same("tolerance", options.tolerance);
  domain.require_same("window", options.window.value_or(0));
  domain.require_same("field_tolerance", options.field_tolerance);
  domain.require_same("fluid_moments", double(options.fluid_moments));
  domain.require_same("norm", double(options.norm));
}

inline void validate(const TrainingOptions& options) {
  validate(kinetic_pod(options));
  if (options.window) require_positive("window", *options.window);
  require_fraction("field_tolerance", options.field_tolerance);
  require_count("fluid_moments", options.fluid_moments, 3, limits::modes - 1);
  if (options.norm != Norm::coefficients && options.norm != Norm::distribution) {
    refuse("norm = ", int(options.norm),
           ", but it must be Norm::coefficients or Norm::distribution");
  }
}

}  // namespace detail
}  // namespace kinrom
