// A basis as a user would write it, with the released members alone.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>

#include <kinrom/basis/hermite.hpp>

namespace kinrom::test {

/// Hermite's functions, but with G given as a dense map, which is not skew.
struct DenseHermite {
  std::size_t modes = 0;
  double alpha = 1;
  double shift = 0;

  static constexpr std::string_view name = "DenseHermite";
  static constexpr std::string_view remedy = "choose another alpha";
  static constexpr std::array<BasisParameter<DenseHermite>, 2> parameters{
      {{"alpha", &DenseHermite::alpha}, {"shift", &DenseHermite::shift}}};

  static double coupling(Eigen::Index n) { return Hermite::coupling(n); }
  static double acceleration_bound(Eigen::Index modes) { return Hermite::lowering(modes); }
  static void accelerate(const Eigen::Ref<const Eigen::MatrixXd>& c,
                         Eigen::Ref<Eigen::MatrixXd> out) {
    out.col(0).setZero();
    for (Eigen::Index n = 1; n < c.cols(); ++n) out.col(n) = Hermite::lowering(n) * c.col(n - 1);
  }

  Hermite same() const { return {modes, alpha, shift}; }
  void validate() const { same().validate(); }
  double scale() const { return alpha; }
  double centre() const { return shift; }
  Eigen::VectorXd functions(double v) const { return same().functions(v); }
  Eigen::VectorXd maxwellian(double speed, double drift) const {
    return same().maxwellian(speed, drift);
  }
  Eigen::VectorXd nodes() const { return same().nodes(); }
  Eigen::MatrixXd project(const Eigen::MatrixXd& samples) const { return same().project(samples); }
};

}  // namespace kinrom::test
