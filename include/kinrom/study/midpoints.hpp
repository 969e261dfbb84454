// Problems between the candidates, where an atlas must hold too.
#pragma once

#include <cstddef>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/problem/initial_state.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

/// Whether no third site is well inside the ball that has these two at its poles.
inline bool adjacent(const std::vector<Vector>& sites, std::size_t a, std::size_t b) {
  const Vector centre = (sites[a] + sites[b]) / 2;
  const double radius = (sites[a] - centre).norm();
  return radius > 0 && std::ranges::none_of(sites, [&](const Vector& site) {
           return (site - centre).norm() < 0.9 * radius;
         });
}

/// The mean of the parameters, and of the initial coefficients unless both are Maxwellians. There
/// is none between two harmonics, or where the basis cannot hold it.
template <std::size_t N, VelocityBasis Basis>
std::optional<Problem<N, Basis>> midpoint(const Problem<N, Basis>& a, const Problem<N, Basis>& b) {
  const auto meet = [](auto& mine, const auto& other, auto... members) {
    ((mine.*members = std::midpoint(mine.*members, other.*members)), ...);
  };
  Problem<N, Basis> middle = a;
  meet(middle.grid, b.grid, &Grid::length);
  for (std::size_t s = 0; s < N; ++s) {
    using Kind = Species<Basis>;
    Kind& species = middle.species[s];
    meet(species, b.species[s], &Kind::charge, &Kind::mass, &Kind::collision_rate);
    for (const auto& parameter : Basis::parameters)
      meet(species.basis, b.species[s].basis, parameter.member);

    auto* own = std::get_if<Maxwellian>(&Access::inside(species.initial));
    const auto* other = std::get_if<Maxwellian>(&Access::inside(b.species[s].initial));
    if (own != nullptr && other != nullptr) {
      if (own->harmonic != other->harmonic) return std::nullopt;
      meet(*own, *other, &Maxwellian::density, &Maxwellian::thermal_speed, &Maxwellian::drift,
           &Maxwellian::perturbation);
      continue;
    }
    auto mean = xt::xtensor<double, 2>::from_shape({species.basis.modes, a.grid.points});
    mean.fill(0);
    for (const Problem<N, Basis>* end : {&a, &b}) {
      const Matrix c = initial_state(end->species[s], end->grid);
      Eigen::Map<Matrix>(mean.data(), c.rows(), c.cols()) += c / 2;
    }
    species.initial = std::move(mean);
  }
  try {
    for (const auto& species : middle.species) initial_state(species, middle.grid);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
  return middle;
}

}  // namespace kinrom::detail
