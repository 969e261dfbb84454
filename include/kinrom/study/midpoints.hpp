// Problems between the candidates, where an atlas must hold too.
#pragma once

#include <cstddef>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include <kinrom/basis/coefficients.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/model/layout.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

/// Sets members of `mine` halfway to those of `other`.
void meet(auto& mine, const auto& other, auto... members) {
  ((mine.*members = std::midpoint(mine.*members, other.*members)), ...);
}

template <class T>
Profile<T> halfway(const Profile<T>& a, const Profile<T>& b) {
  if (a.uniform() && b.uniform()) return T((*a.uniform() + *b.uniform()) / 2);
  return [a, b](const kinrom::Vector& x) -> T { return (a(x) + b(x)) / 2; };
}

/// Each end's drivers act at half their strength.
inline Fields halfway(const Fields& a, const Fields& b) {
  Fields middle{a.light_speed, (a.background + b.background) / 2, halfway(a.magnetic, b.magnetic),
                halfway(a.electric, b.electric)};
  if (a.light_speed && b.light_speed)
    middle.light_speed = std::midpoint(*a.light_speed, *b.light_speed);
  for (const Fields* end : {&a, &b}) {
    for (const Driver& driver : end->drivers)
      middle.drivers.push_back(
          {driver.shape, [whole = driver.amplitude](double t) { return whole(t) / 2; }});
  }
  return middle;
}

/// Of two Maxwellians of one kind, the one between. Of any other two, the mean of the coefficients.
template <VelocityBasis Basis>
std::optional<InitialCondition> halfway(const Species<Basis>& a, const Species<Basis>& b,
                                        const Grid& grid_a, const Grid& grid_b) {
  const auto both = [&]<class Form>(Form* /*type*/) {
    return std::pair(std::get_if<Form>(&Access::inside(a.initial)),
                     std::get_if<Form>(&Access::inside(b.initial)));
  };
  if (const auto [one, other] = both(static_cast<Maxwellian*>(nullptr)); one && other) {
    if (one->harmonic != other->harmonic) return std::nullopt;
    Maxwellian middle = *one;
    meet(middle, *other, &Maxwellian::density, &Maxwellian::thermal_speed, &Maxwellian::drift,
         &Maxwellian::perturbation);
    return middle;
  }
  if (const auto [one, other] = both(static_cast<LocalMaxwellian*>(nullptr));
      one && other && grid_a == grid_b) {
    return LocalMaxwellian{halfway(one->density, other->density), halfway(one->drift, other->drift),
                           halfway(one->thermal_speed, other->thermal_speed)};
  }
  Matrix sum = Matrix::Zero(to_index(grid_a.size()), to_index(mode_count(a.basis)));
  for (const Matrix& c : {initial_state(a, grid_a), initial_state(b, grid_b)})
    sum.leftCols(c.cols()) += c / 2;
  auto mean = RowMajorArray<2>::from_shape({to_size(sum.cols()), grid_a.size()});
  to_coefficients(a.basis, std::move(sum), mean.data());
  return mean;
}

/// There is none between two harmonics, between two kinds of field, or where the basis cannot hold
/// it.
template <std::size_t N, VelocityBasis Basis>
std::optional<Problem<N, Basis>> midpoint(const Problem<N, Basis>& a, const Problem<N, Basis>& b) {
  Problem<N, Basis> middle = a;
  meet(middle.grid, b.grid, &Grid::length);
  meet(middle.grid.y, b.grid.y, &Axis::length);
  meet(middle.grid.z, b.grid.z, &Axis::length);
  middle.fields = halfway(a.fields, b.fields);
  for (std::size_t s = 0; s < N; ++s) {
    using Kind = Species<Basis>;
    Kind& species = middle.species[s];
    meet(species, b.species[s], &Kind::charge, &Kind::mass, &Kind::collision_rate);
    meet(species.collisions, b.species[s].collisions, &Dougherty::rate);
    for_each_axis(species.basis, [&]<class Own>(std::size_t i, Own& own) {
      for_each_axis(b.species[s].basis, [&]<class Other>(std::size_t j, const Other& other) {
        if constexpr (std::same_as<Own, Other>) {
          for (const auto& parameter : Own::parameters) {
            if (i == j) meet(own, other, parameter.member);
          }
        }
      });
    });
    auto initial = halfway(a.species[s], b.species[s], a.grid, b.grid);
    if (!initial) return std::nullopt;
    species.initial = *std::move(initial);
  }
  try {
    layout_of(make_plasma(a)).require_fit(layout_of(make_plasma(middle)), "its ends");
    for (const auto& species : middle.species) initial_state(species, middle.grid);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
  return middle;
}

}  // namespace kinrom::detail
