// The asymmetrically weighted Hermite basis, for distributions near a Maxwellian:
//   phi_n(v) = h_n(xi) exp(-xi^2) / sqrt(pi),
//   h_n = H_n / sqrt(2^n n!),   xi = (v - shift) / alpha.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string_view>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/samples.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>

namespace kinrom {

struct Hermite {
  std::size_t modes = 0;
  double alpha = std::numbers::sqrt2;  ///< sqrt(2) x the thermal speed matches a Maxwellian
  double shift = 0;                    ///< and so does its drift

  static constexpr std::string_view name = "Hermite";
  static constexpr std::string_view remedy =
      "choose basis.alpha near sqrt(2) x the thermal speed (a larger alpha for a wider f) and "
      "basis.shift near the drift, give each beam a species of its own, or use the Legendre basis";
  static constexpr std::array<BasisParameter<Hermite>, 2> parameters{
      {{"alpha", &Hermite::alpha}, {"shift", &Hermite::shift}}};

  void validate() const {
    detail::require_positive("basis.alpha", alpha);
    detail::require_finite("basis.shift", shift);
  }

  double scale() const { return alpha; }
  double centre() const { return shift; }
  static double coupling(Eigen::Index n) { return std::sqrt(double(n) / 2); }
  static double lowering(Eigen::Index n) { return std::sqrt(2 * double(n)); }

  /// Beyond this xi the functions are below 1e-17 of their coefficients, so no f that counts is
  /// there. It is where a long series grows its numerical instabilities.
  static constexpr double horizon = 9;

  /// Fine filaments fill the high modes, and do little to the field.
  static double emphasis(Eigen::Index n) { return 1 / double(n); }

  /// (-1)^((m - n) / 2) Gamma((m + n + 1) / 2) / sqrt(pi m! n!), by recurrences from m = n.
  static Eigen::VectorXd overlaps(Eigen::Index n, Eigen::Index modes) {
    const auto rise = [n](Eigen::Index m) {
      return -double(m + n + 1) / (2 * std::sqrt(double((m + 1) * (m + 2))));
    };
    Eigen::VectorXd gram = detail::zeros(modes);
    gram[n] = 1;
    for (Eigen::Index i = 1; i <= n; ++i) gram[n] *= 1 - 0.5 / double(i);
    for (Eigen::Index m = n; m + 2 < modes; m += 2) gram[m + 2] = gram[m] * rise(m);
    for (Eigen::Index m = n - 2; m >= 0; m -= 2) gram[m] = gram[m + 2] / rise(m);
    return gram;
  }

  Eigen::VectorXd functions(double v) const {
    // exp(-xi^2) underflows long before the high modes do, so half of it is applied at the end.
    const double xi = (v - shift) / alpha;
    const double half = std::exp(-xi * xi / 2);
    if (half == 0) return detail::zeros(size());
    Eigen::VectorXd phi = recur(half, xi, 1);
    for (Eigen::Index n = 0; n < size(); ++n) phi[n] *= half * std::numbers::inv_sqrtpi;
    return phi;
  }

  Eigen::VectorXd maxwellian(double thermal_speed, double drift) const {
    if (thermal_speed >= alpha) {
      detail::refuse("initial.thermal_speed = ", thermal_speed,
                     ", but it must be < basis.alpha = ", alpha,
                     ", or the series diverges: ", remedy);
    }
    // The mean of h_n over a Gaussian obeys the recurrence of h_n itself, with another spread.
    const double width = std::numbers::sqrt2 * thermal_speed / alpha;
    return recur(1 / alpha, (drift - shift) / alpha, 1 - width * width);
  }

  /// Evenly spaced: for a smooth integrand that decays, the trapezoidal rule converges spectrally.
  Eigen::VectorXd nodes() const { return abscissas(shift, alpha); }

  /// C_n = integral of f h_n dxi
  Eigen::MatrixXd project(const Eigen::MatrixXd& samples) const {
    const Eigen::VectorXd xi = abscissas(0, 1);
    detail::require_sample_shape(samples, xi.size());
    detail::require_sampled_peak(samples, remedy);
    Eigen::MatrixXd series = detail::zeros(samples.rows(), size());
    for (Eigen::Index i = 0; i < xi.size(); ++i)
      detail::add_outer_product(series, &samples(0, i), recur(spacing(), xi[i], 1));
    return series;
  }

 private:
  Eigen::Index size() const { return detail::to_index(modes); }

  /// y_{n+1} = (sqrt(2) xi y_n - spread sqrt(n) y_{n-1}) / sqrt(n + 1), which never forms 2^n n!.
  [[gnu::noinline]] Eigen::VectorXd recur(double first, double xi, double spread) const {
    Eigen::VectorXd y = detail::zeros(size());
    double before = 0;
    double now = first;
    for (Eigen::Index n = 0; n < size(); ++n) {
      y[n] = now;
      now = (xi * now - spread * coupling(n) * before) / coupling(n + 1);
      before = y[n];
    }
    return y;
  }

  /// Where the last function turns from waves to decay; also its highest wave number.
  double turning_point() const { return std::sqrt(2 * double(modes)); }
  double spacing() const { return std::numbers::pi / (turning_point() + 40); }

  /// origin + unit xi, for each node xi.
  Eigen::VectorXd abscissas(double origin, double unit) const {
    const double reach = std::min(turning_point() + 10, 37.0);  // h_n < exp(xi^2 / 2) stays finite
    const auto half = static_cast<Eigen::Index>(reach / spacing());
    Eigen::VectorXd all = detail::zeros(2 * half + 1);
    for (Eigen::Index i = -half; i <= half; ++i)
      all[half + i] = origin + unit * (spacing() * double(i));
    return all;
  }
};

}  // namespace kinrom
