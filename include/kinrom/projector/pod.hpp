// The projector of the reduced model.
#pragma once

#include <cstddef>
#include <string_view>

#include <kinrom/model/reduced_model.hpp>
#include <kinrom/projector/pod_closure.hpp>

namespace kinrom {

/// Keeps the kinetic state in a ReducedModel's bases.
struct Pod {
  static constexpr std::string_view name = "Pod";

  template <std::size_t N, class Basis, class Stencil>
  using Model = ReducedModel<N, Basis, Stencil>;
  using Closure = detail::PodClosure;
};

}  // namespace kinrom
