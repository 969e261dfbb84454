// Full and reduced runs with every policy, without the code that trains a model.
#pragma once

#include <cstddef>

#include <kinrom/basis/legendre.hpp>
#include <kinrom/basis/sinc.hpp>
#include <kinrom/diagnostics/boundary_share.hpp>
#include <kinrom/diagnostics/damping_loss.hpp>
#include <kinrom/diagnostics/resolution.hpp>
#include <kinrom/dimensions.hpp>
#include <kinrom/dynamics/splitting.hpp>
#include <kinrom/fom.hpp>
#include <kinrom/integrator/gauss_legendre.hpp>
#include <kinrom/integrator/runge_kutta.hpp>
#include <kinrom/projector/pod.hpp>
#include <kinrom/stencil/fourier.hpp>

namespace kinrom {

template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>,
          TimeIntegrator Integrator = ImplicitMidpoint>
using Rom = Solver<N, Basis, Stencil, Integrator, Pod>;

}  // namespace kinrom
