// Running a reduced model, without the code that trains one.
#pragma once

#include <cstddef>

#include <kinrom/fom.hpp>
#include <kinrom/projector/pod.hpp>

namespace kinrom {

template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>,
          TimeIntegrator Integrator = ImplicitMidpoint>
using Rom = Solver<N, Basis, Stencil, Integrator, Pod>;

}  // namespace kinrom
