// The full-order model with the default policies, and its observers. It is the quickest to compile.
#pragma once

#include <kinrom/basis/hermite.hpp>
#include <kinrom/diagnostics/every.hpp>
#include <kinrom/diagnostics/field_modes.hpp>
#include <kinrom/diagnostics/progress.hpp>
#include <kinrom/diagnostics/rate_fit.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/integrator/implicit_midpoint.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/solver.hpp>
#include <kinrom/stencil/central.hpp>
#include <kinrom/version.hpp>
#include <kinrom/warnings.hpp>
