// The named ranges of a study, their map onto the unit cube, and points spread over that.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/study/search.hpp>

namespace kinrom {

struct Parameter {
  std::string name;
  double min = 0;
  double max = 0;
  bool log = false;  ///< whether runs are spread evenly over its logarithm

  bool operator==(const Parameter&) const = default;
};

namespace detail {

class ParameterBox {
 public:
  explicit ParameterBox(std::vector<Parameter> parameters) : parameters_(std::move(parameters)) {
    if (parameters_.empty()) refuse("parameters is empty, but a study needs at least one");
    for (std::size_t k = 0; k < size(); ++k) {
      const auto& [name, min, max, log] = parameters_[k];
      if (name.empty()) refuse("parameters[", k, "].name is empty, but each needs a name");
      if (std::ranges::count(parameters_, name, &Parameter::name) > 1)
        refuse("the parameter '", name, "' is repeated, but each needs a name of its own");
      const std::string range = text("the parameter '", name, "' runs from ", min, " to ", max);
      if (!is_finite(max - min)) refuse(range, ", but its range must be finite");
      if (min >= max) refuse(range, ", but it must have min < max");
      if (log && min <= 0 && max >= 0) refuse(range, ", but with log its range must not reach 0");
    }
  }

  const std::vector<Parameter>& parameters() const { return parameters_; }
  std::size_t size() const { return parameters_.size(); }

  Vector values_at(Vector unit) const {
    for (Index k = 0; k < unit.size(); ++k) {
      const auto& [name, min, max, log] = parameters_[to_size(k)];
      const double value = log ? min * std::pow(max / min, unit[k]) : min + (max - min) * unit[k];
      unit[k] = unit[k] == 1 ? max : std::clamp(value, min, max);
    }
    return unit;
  }

  /// Round-off does not put a value outside.
  bool holds(const Vector& values) const {
    for (Index k = 0; k < values.size(); ++k) {
      const auto& [name, min, max, log] = parameters_[to_size(k)];
      const auto slack = [](double end) { return 1e-12 * std::abs(end); };
      if (values[k] < min - slack(min) || values[k] > max + slack(max)) return false;
    }
    return true;
  }

  /// Of values that it holds.
  Vector unit_of(Vector values) const {
    for (Index k = 0; k < values.size(); ++k) {
      const auto& [name, min, max, log] = parameters_[to_size(k)];
      values[k] =
          log ? std::log(values[k] / min) / std::log(max / min) : (values[k] - min) / (max - min);
    }
    return values;
  }

  /// "at drift = 1.05, ripple = 0.01"
  std::string place(const Vector& values) const {
    std::string words = "at ";
    for (std::size_t k = 0; k < size(); ++k)
      words += text(k > 0 ? ", " : "", parameters_[k].name, " = ", values[to_index(k)]);
    return words;
  }

  /// Refuses points of another shape, or that are not finite.
  std::vector<Vector> rows_of(const xt::xtensor<double, 2>& points) const {
    if (points.shape(1) != size() && points.size() + points.shape(1) > 0) {
      refuse("points has the shape (", points.shape(0), ", ", points.shape(1),
             "), but it must be (any, ", size(), "), with a column for each parameter");
    }
    std::vector<Vector> rows(points.shape(0), Vector(to_index(size())));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t k = 0; k < size(); ++k) {
        const double value = rows[i][to_index(k)] = points.data()[i * size() + k];
        if (is_finite(value)) continue;
        refuse("points[", i, "] has ", parameters_[k].name, " = ", value,
               ", but it must be finite");
      }
    }
    return rows;
  }

 private:
  std::vector<Parameter> parameters_;
};

/// A Latin hypercube: along each axis, one point in each of `count` equal cells. An axis does not
/// depend on how many others there are, and no platform changes it.
inline std::vector<Vector> latin_hypercube(std::size_t count, std::size_t axes, std::size_t seed) {
  std::vector<Vector> points(count, Vector(to_index(axes)));
  for (std::size_t k = 0; k < axes; ++k) {
    std::mt19937_64 random(std::uint64_t{seed} << 16U | k);
    Indices cells = all_up_to(count);
    for (std::size_t i = count; i > 1; --i) std::swap(cells[i - 1], cells[random() % i]);
    for (std::size_t i = 0; i < count; ++i) {
      const double inside = std::ldexp(double(random() >> 11U), -53);
      points[i][to_index(k)] = (double(cells[i]) + inside) / double(count);
    }
  }
  return points;
}

/// The centre of the unit cube, and its corners; of many axes, 64 of them.
inline std::vector<Vector> centre_and_corners(std::size_t axes) {
  constexpr std::size_t most_axes = 6;
  std::vector<Vector> points(1 + (std::size_t{1} << std::min(axes, most_axes)),
                             Vector::Constant(to_index(axes), 0.5));
  for (std::size_t i = 1; i < points.size(); ++i) {
    for (std::size_t k = 0; k < axes; ++k)
      points[i][to_index(k)] = double(((i - 1) >> (k % most_axes)) & 1U);
  }
  return points;
}

}  // namespace detail
}  // namespace kinrom
