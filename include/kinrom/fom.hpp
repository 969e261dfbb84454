// The full-order model with every policy and its diagnostics. It compiles faster than kinrom.hpp.
#pragma once

#include <kinrom/basis/hermite.hpp>
#include <kinrom/basis/legendre.hpp>
#include <kinrom/diagnostics/every.hpp>
#include <kinrom/diagnostics/field_modes.hpp>
#include <kinrom/diagnostics/progress.hpp>
#include <kinrom/diagnostics/rate_fit.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/diagnostics/resolution.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/integrator/gauss_legendre.hpp>
#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/integrator/runge_kutta.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/solver.hpp>
#include <kinrom/stencil/central.hpp>
#include <kinrom/stencil/fourier.hpp>
#include <kinrom/version.hpp>
