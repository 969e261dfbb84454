// Which inputs matter: Sobol indices, from points that fill the ranges evenly.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include <kinrom/kinrom.hpp>

namespace examples {

using Points = xt::xtensor<double, 2>;

/// Halton's sequence, after its first `skipped` points. Each of up to four parameters has two
/// independent columns, and takes its second if its bit in `second` is set.
inline Points halton_points(const std::vector<kinrom::Parameter>& ranges, std::size_t count,
                            unsigned second, std::size_t skipped = 0) {
  constexpr std::array<std::size_t, 8> primes{2, 3, 5, 7, 11, 13, 17, 19};
  auto points = Points::from_shape({count, ranges.size()});
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    const auto& [name, min, max, log] = ranges[k];
    const std::size_t base = primes.at(2 * k + ((second >> k) & 1U));
    for (std::size_t i = 0; i < count; ++i) {
      double unit = 0;
      double place = 1;
      for (std::size_t rest = skipped + i + 1; rest > 0; rest /= base)
        unit += double(rest % base) * (place /= double(base));
      points(i, k) = log ? min * std::pow(max / min, unit) : min + (max - min) * unit;
    }
  }
  return points;
}

struct Sensitivity {
  Eigen::ArrayXd values;  ///< a fair sample of the output
  double mean = 0;
  double deviation = 0;
  std::vector<double> first{};  ///< the share of the variance that each input causes alone
  std::vector<double> total{};  ///< and together with the others
};

/// It calls `model` on `samples` points, two times more than there are parameters. The estimators
/// are Saltelli's and Jansen's.
inline Sensitivity sobol_indices(const std::vector<kinrom::Parameter>& ranges, std::size_t samples,
                                 const std::function<Eigen::ArrayXd(const Points&)>& model) {
  const Eigen::ArrayXd a = model(halton_points(ranges, samples, 0));
  const Eigen::ArrayXd b = model(halton_points(ranges, samples, ~0U));
  Sensitivity found{(Eigen::ArrayXd(2 * a.size()) << a, b).finished()};
  found.mean = found.values.mean();
  const double variance = (found.values - found.mean).square().mean();
  found.deviation = std::sqrt(variance);
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    const Eigen::ArrayXd change = model(halton_points(ranges, samples, 1U << k)) - a;
    found.first.push_back(((b - found.mean) * change).mean() / variance);
    found.total.push_back(change.square().mean() / (2 * variance));
  }
  return found;
}

}  // namespace examples
