// Band-limited functions on a uniform, periodic grid of velocities. The coefficient of each is the
// value of f at its own velocity,
//   v_j = v_min + j (v_max - v_min) / modes,   j = 0 ... modes - 1.
// Streaming and kicks are both shifts there, so it is the quickest basis for a split step.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string_view>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/samples.hpp>
#include <kinrom/basis/sinc_operators.hpp>
#include <kinrom/detail/eigen.hpp>

namespace kinrom {

struct Sinc {
  std::size_t modes = 0;  ///< from 4 up; even products of 2, 3 and 5 are the quick ones
  double v_min = 0;
  double v_max = 0;

  static constexpr std::string_view name = "Sinc";
  static constexpr std::string_view remedy =
      "choose basis.v_min and basis.v_max some 5 thermal speeds either side of the distribution";
  static constexpr std::array<BasisParameter<Sinc>, 2> parameters{
      {{"v_min", &Sinc::v_min}, {"v_max", &Sinc::v_max}}};
  static constexpr bool is_grid = true;

  void validate() const { detail::require_interval(v_min, v_max); }

  double spacing() const { return scale() / double(modes); }
  double scale() const { return v_max - v_min; }
  double centre() const { return (v_min + v_max - spacing()) / 2; }  ///< of the nodes
  double coupling(Eigen::Index n) const { return detail::SincModes::of(size())->coupling(n); }

  /// Zero outside the interval.
  Eigen::VectorXd functions(double v) const {
    Eigen::VectorXd phi = detail::zeros(size());
    const double place = (v - v_min) / spacing();
    const double nearest = std::round(place);
    const double ripple = std::sin(std::numbers::pi * (place - nearest)) / double(modes);
    for (Eigen::Index j = 0; j < size() && v >= v_min && v <= v_max; ++j) {
      // So many nodes away, the short way round.
      const double away = std::remainder(nearest - double(j), double(modes));
      const double angle = std::numbers::pi * (away + (place - nearest)) / double(modes);
      const double sign = std::fmod(away, 2) == 0 ? 1 : -1;
      phi[j] =
          angle == 0 ? 1 : sign * ripple / (modes % 2 == 0 ? std::tan(angle) : std::sin(angle));
    }
    return phi;
  }

  Eigen::VectorXd maxwellian(double thermal_speed, double drift) const {
    const double width = std::numbers::sqrt2 * thermal_speed;
    Eigen::VectorXd f = nodes();
    for (double& value : f) {
      const double xi = (value - drift) / width;
      value = std::exp(-xi * xi) * std::numbers::inv_sqrtpi / width;
    }
    return f;
  }

  Eigen::VectorXd nodes() const {
    Eigen::VectorXd v(size());
    for (Eigen::Index j = 0; j < size(); ++j) v[j] = v_min + double(j) * scale() / double(modes);
    return v;
  }

  Eigen::MatrixXd project(const Eigen::MatrixXd& samples) const {
    detail::require_sample_shape(samples, size());
    return samples;
  }

 private:
  Eigen::Index size() const { return detail::to_index(modes); }
};

}  // namespace kinrom
