// Tells ranks that were given different problems. Each samples the initial state only at its own
// points, so nothing else would notice.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/parallel/detail/wire.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/space/ranks.hpp>

namespace kinrom::detail {

/// A problem as named numbers. A function or an array counts by a weighted sum of its values.
class ProblemDigest {
 public:
  void add(std::string name, double value) {
    names_.push_back(std::move(name));
    numbers_.push_back({value, 0, true});
  }

  template <class Value>
  void add_sum(std::string name, std::size_t count, const Value& value) {
    Number sum{0, 0, false};
    for (std::size_t i = 0; i < count; ++i) {
      const double term = (1 + scattered(i)) * value(i);
      sum.value += term;
      sum.slack += 1e-13 * std::abs(term);  // machines of one job may round sin() differently
    }
    names_.push_back(std::move(name));
    numbers_.push_back(sum);
  }

  void add(std::string name, const Profile<kinrom::Vector>& profile, const Grid& grid) {
    add_sum(std::move(name), profile.uniform() ? 1 : grid.size(), [&](std::size_t j) {
      const kinrom::Vector value = profile(grid.position(j));
      return value[0] + std::numbers::sqrt2 * value[1] + std::numbers::sqrt3 * value[2];
    });
  }

  /// In [0, 1), without a period.
  static double scattered(std::size_t i, double step = std::numbers::phi) {
    const double turns = double(i + 1) * step;
    return turns - std::floor(turns);
  }

  /// Refuses on a rank whose digest is not that of rank 0.
  void require_same(const Ranks& ranks) const {
    std::vector<std::byte> bytes;
    put_value(bytes, names_);
    put_value(bytes, numbers_);
    ranks.broadcast(bytes);
    std::span<const std::byte> rest = bytes;
    const auto names = take_value<std::vector<std::string>>(rest);
    const auto numbers = take_value<std::vector<Number>>(rest);
    constexpr const char* rule = ": all ranks must be given the same problem";
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (i >= names.size() || names[i] != names_[i]) refuse(names_[i], " is not on rank 0", rule);
      const auto [value, slack, shown] = numbers_[i];
      const double first = numbers[i].value;
      if (is_finite(value) ? std::abs(value - first) <= slack : !is_finite(first)) continue;
      if (!shown) refuse(names_[i], " differs from that on rank 0", rule);
      refuse(names_[i], " = ", value, ", but it must be ", first, ", as on rank 0", rule);
    }
  }

 private:
  struct Number {
    double value, slack;
    bool shown;  ///< whether it would mean anything to a user
  };

  std::vector<std::string> names_;
  std::vector<Number> numbers_;
};

/// An f(x, v) is sampled at so many places, scattered over the grid and the nodes of the basis.
inline constexpr std::size_t digest_samples = 4096;

template <VelocityBasis Basis>
void add_initial(ProblemDigest& digest, const std::string& name, const Species<Basis>& species,
                 const Grid& grid) {
  const auto add = [&]<class Form>(const Form& initial) {
    if constexpr (std::is_same_v<Form, LocalMaxwellian>) {
      digest.add_sum(name + ".density", grid.size(),
                     [&](std::size_t j) { return initial.density(grid.position(j)); });
      digest.add(name + ".drift", initial.drift, grid);
      digest.add(name + ".thermal_speed", initial.thermal_speed, grid);
    } else if constexpr (requires { initial.data(); }) {
      digest.add_sum(name, std::size_t(initial.size()),
                     [&](std::size_t i) { return initial.data()[i]; });
    } else if constexpr (!std::is_same_v<Form, Maxwellian>) {
      std::array<Vector, 3> nodes;
      for_each_axis(species.basis,
                    [&](std::size_t a, const auto& axis) { nodes[a] = axis.nodes(); });
      digest.add_sum(name, initial ? digest_samples : 0, [&](std::size_t i) {
        const kinrom::Vector x = grid.position(
            std::size_t(ProblemDigest::scattered(i, std::numbers::e) * double(grid.size())));
        kinrom::Vector v(0, 0, 0);
        for (std::size_t a = 0; a < axis_count<Basis>; ++a) {
          const double share = ProblemDigest::scattered(i, std::sqrt(std::array{2.0, 3.0, 7.0}[a]));
          v[to_index(a)] = nodes[a][Index(share * double(nodes[a].size()))];
        }
        if constexpr (std::is_same_v<Form, Distribution>) {
          return initial(x[0], v[0]);
        } else {
          return initial(x, v);
        }
      });
    }
  };
  digest.add(text("the form of ", name), double(Access::inside(species.initial).index()));
  std::visit(add, Access::inside(species.initial));
}

template <class Stencil, std::size_t N, class Basis, class Integrator>
ProblemDigest digest_of(const Problem<N, Basis>& problem, const Plasma<Basis>& plasma,
                        const Integrator& integrator) {
  ProblemDigest digest;
  const Grid& grid = plasma.grid;
  digest.add(text("a run of ", Basis::name, ", ", Stencil::name, " and ", Integrator::name), 0);
  digest.add("the number of species", N);
  digest.add("dt", integrator.dt);
  if constexpr (requires { double(integrator.tolerance); })
    digest.add("tolerance", integrator.tolerance);
  if constexpr (requires { double(integrator.stages); }) digest.add("stages", integrator.stages);
  for (std::size_t a = 0; a < 3; ++a) {
    digest.add(text(grid_axis_names[a], "points"), double(grid.axis(a).points));
    if (grid.axis(a).points > 1)
      digest.add(text(grid_axis_names[a], "length"), grid.axis(a).length);
  }
  for (std::size_t s = 0; s < N; ++s) {
    const std::string species = text("species[", s, "].");
    for_each_axis(problem.species[s].basis, [&](std::size_t a, const auto& axis) {
      digest.add(species + name_on_axis<Basis>("basis.modes", a), double(axis.modes));
    });
    digest.add(species + "collisions.rate", problem.species[s].collisions.rate);
    digest.add(species + "keep_background", problem.species[s].keep_background ? 1 : 0);
    add_initial(digest, species + "initial", problem.species[s], grid);
    for (const auto& [name, value] : plasma.species[s].parameters())
      digest.add(species + name, value);
  }
  digest.add("fields.light_speed", plasma.light_speed.value_or(0));
  digest.add("fields.background", problem.fields.background, grid);
  digest.add("fields.magnetic", problem.fields.magnetic, grid);
  digest.add("fields.electric", problem.fields.electric, grid);
  digest.add("the number of fields.drivers", double(plasma.drivers.size()));
  for (std::size_t i = 0; i < plasma.drivers.size(); ++i)
    digest.add(text("fields.drivers[", i, "].shape"), problem.fields.drivers[i].shape, grid);
  return digest;
}

}  // namespace kinrom::detail
