// The Legendre basis on a bounded interval, for distributions far from one Maxwellian:
//   phi_n(v) = s_n P_n(2 (v - centre) / (v_max - v_min)),   s_n = sqrt(2n + 1).
// After Manzini, Delzanno, Vencels and Markidis (2016).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <string_view>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/gauss_rule.hpp>
#include <kinrom/basis/samples.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>

namespace kinrom {

struct Legendre {
  std::size_t modes = 0;
  double v_min = 0;
  double v_max = 0;

  static constexpr std::string_view name = "Legendre";
  static constexpr std::string_view remedy =
      "choose basis.v_min and basis.v_max some 5 thermal speeds either side of the distribution";
  static constexpr std::array<BasisParameter<Legendre>, 2> parameters{
      {{"v_min", &Legendre::v_min}, {"v_max", &Legendre::v_max}}};

  void validate() const { detail::require_interval(v_min, v_max); }

  double scale() const { return v_max - v_min; }
  double centre() const { return (v_min + v_max) / 2; }
  static double coupling(Eigen::Index n) { return n == 0 ? 0 : double(n) / (2 * s(n - 1) * s(n)); }

  /// Integration by parts gives (G C)_n = 2 s_n sum of s_i C_i over i < n with n - i odd, and a
  /// boundary term. The conserved rows drop that term. The others keep half of it, which makes
  /// their block skew-symmetric: (G C)_n = s_n sum of sign(n - i) s_i C_i over n - i odd.
  static void accelerate(const Eigen::Ref<const Eigen::MatrixXd>& c,
                         Eigen::Ref<Eigen::MatrixXd> out) {
    // Columns 0 and 1 hold the running sums for even and odd n: in going from n - 2 to n, only the
    // sign of the term i = n - 1 changes.
    out.leftCols(2).setZero();
    for (Eigen::Index i = 0; i < c.cols(); ++i)
      out.col(1 - i % 2) += (i < 2 ? s(i) : -s(i)) * c.col(i);
    for (Eigen::Index n = 3; n < c.cols(); ++n) {
      out.col(n % 2) += 2 * s(n - 1) * c.col(n - 1);
      out.col(n) = s(n) * out.col(n % 2);
    }
    out.col(0).setZero();
    out.col(1) = 2 * s(1) * s(0) * c.col(0);
    out.col(2) = 2 * s(2) * s(1) * c.col(1);
  }

  /// The spectral radius of G rises to modes^2 / pi.
  static double acceleration_bound(Eigen::Index modes) {
    return double(modes * modes) * std::numbers::inv_pi;
  }

  /// Zero outside the interval.
  Eigen::VectorXd functions(double v) const {
    if (v < v_min || v > v_max) return Eigen::VectorXd::Zero(size());
    return normalised(2 * (v - centre()) / scale());
  }

  Eigen::VectorXd maxwellian(double thermal_speed, double drift) const {
    const double width = std::numbers::sqrt2 * thermal_speed;
    const Eigen::ArrayXd xi = (nodes().array() - drift) / width;
    const Eigen::RowVectorXd f = xi.unaryExpr([](double x) { return std::exp(-x * x); });
    return project(f * std::numbers::inv_sqrtpi / width).transpose();
  }

  Eigen::VectorXd nodes() const {
    return centre() + scale() / 2 * quadrature()->rule.nodes.array();
  }

  /// C_n = the mean of f phi_n over the interval. Refuses an f that does not vanish at its ends.
  Eigen::MatrixXd project(const Eigen::MatrixXd& samples) const {
    const std::shared_ptr<const Quadrature> gauss = quadrature();
    detail::require_sample_shape(samples, gauss->rule.nodes.size());
    const Eigen::VectorXd height = detail::column_heights(samples);
    const double edge = std::max(height[0], height[height.size() - 1]);
    if (edge > 0.01 * height.maxCoeff()) {
      detail::refuse("initial is cut off: at an end of [", v_min, ", ", v_max, "] it is ",
                     edge / height.maxCoeff(), " of its peak, but it must be <= 0.01: ", remedy);
    }
    detail::require_sampled_peak(samples, remedy);
    if (gauss->table.size() > 0) {
      Eigen::MatrixXd transposed(gauss->table.rows(), samples.rows());
      detail::multiply(gauss->table, samples.transpose(), transposed);
      return transposed.topRows(size()).transpose();
    }
    Eigen::MatrixXd series = Eigen::MatrixXd::Zero(samples.rows(), size());
    for (Eigen::Index i = 0; i < samples.cols(); ++i)
      detail::add_outer_product(series, &samples(0, i), weighted(gauss->rule, i));
    return series;
  }

 private:
  struct Quadrature {
    detail::GaussRule rule;
    Eigen::MatrixXd table;  ///< weighted(), [padded mode, node]; empty if it would be large
  };

  static double s(Eigen::Index n) { return std::sqrt(double(2 * n + 1)); }
  Eigen::Index size() const { return detail::to_index(modes); }

  std::shared_ptr<const Quadrature> quadrature() const {
    return detail::shared_table(modes, [this] {
      Quadrature made{detail::GaussRule(size() + 64), {}};
      if (modes <= 512) made.table.setZero(detail::padded(size()), made.rule.nodes.size());
      for (Eigen::Index i = 0; i < made.table.cols(); ++i)
        made.table.col(i).head(size()) = weighted(made.rule, i);
      return made;
    });
  }

  /// What a unit sample at node i adds to each coefficient.
  Eigen::VectorXd weighted(const detail::GaussRule& rule, Eigen::Index i) const {
    return rule.weights[i] / 2 * normalised(rule.nodes[i]);
  }

  Eigen::VectorXd normalised(double t) const {
    Eigen::VectorXd phi = detail::legendre_polynomials(size(), t);
    for (Eigen::Index n = 0; n < size(); ++n) phi[n] *= s(n);
    return phi;
  }
};

}  // namespace kinrom
