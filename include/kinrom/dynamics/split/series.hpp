// How a series for an exponential is cut into pieces, so that its terms do not swamp its sum.
#pragma once

#include <algorithm>
#include <cmath>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/errors.hpp>

namespace kinrom::detail {

/// Into how many pieces of at most `longest` an exponent of this size falls.
inline Index count_pieces(double size, double longest) {
  if (!is_finite(size) || size > 1e6 * longest) {
    throw ConvergenceError(
        "the field or the collision rate is too large for a step of this length");
  }
  return size <= longest ? 1 : Index(std::ceil(size / longest));
}

/// After how many terms the Taylor series of exp(z) has reached round-off, but at most `most`.
inline Index taylor_terms(double z, Index most) {
  Index terms = 0;
  for (double next = z; next > 1e-17 && terms < most; next *= z / double(terms + 1)) ++terms;
  return terms;
}

}  // namespace kinrom::detail
