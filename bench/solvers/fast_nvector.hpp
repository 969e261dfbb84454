// SUNDIALS' serial vector with Eigen's loops. Debian 12 builds SUNDIALS without optimisation, and a
// baseline must not be slow for that reason.
#pragma once

#include <nvector/nvector_serial.h>

#include "support/measure.hpp"

namespace bench {

inline Eigen::Map<Eigen::ArrayXd> entries(N_Vector v) { return {NV_DATA_S(v), NV_LENGTH_S(v)}; }

/// Its clones have the same operations.
inline N_Vector fast_nvector(Index size, SUNContext context) {
  using V = N_Vector;
  V vector = N_VNew_Serial(size, context);
  auto& ops = *vector->ops;
  ops.nvlinearsum = [](double a, V x, double b, V y, V z) {
    entries(z) = a * entries(x) + b * entries(y);
  };
  ops.nvconst = [](double c, V z) { entries(z) = c; };
  ops.nvscale = [](double c, V x, V z) { entries(z) = c * entries(x); };
  ops.nvprod = [](V x, V y, V z) { entries(z) = entries(x) * entries(y); };
  ops.nvdiv = [](V x, V y, V z) { entries(z) = entries(x) / entries(y); };
  ops.nvabs = [](V x, V z) { entries(z) = entries(x).abs(); };
  ops.nvinv = [](V x, V z) { entries(z) = entries(x).inverse(); };
  ops.nvdotprod = [](V x, V y) { return (entries(x) * entries(y)).sum(); };
  ops.nvmaxnorm = [](V x) { return entries(x).abs().maxCoeff(); };
  ops.nvl1norm = [](V x) { return entries(x).abs().sum(); };
  ops.nvwl2norm = [](V x, V w) { return (entries(x) * entries(w)).matrix().norm(); };
  return vector;
}

}  // namespace bench
