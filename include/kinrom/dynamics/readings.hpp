// What can be read from a state: its fields, its moments and its coefficients. A solver and a Stage
// of its step give the same readings.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/coefficients.hpp>
#include <kinrom/basis/phase_space.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

/// A quantity with a value at each point of the grid.
struct Reading {
  enum Kind : std::uint8_t { electric, magnetic, density, momentum, energy, kinds };

  Kind kind;
  std::size_t species = 0;
  std::size_t axis = 0;
};

inline void require_room(std::span<double> out, std::size_t size) {
  if (out.size() != size) refuse("out has ", out.size(), " values, but it must have ", size);
}

/// Of a field, [padded x, axis].
inline Vector component_of(const Matrix& rows, std::size_t axis, const Domain& domain) {
  require_index("axis", axis, 3);
  Vector values = zeros(domain.all_points());
  if (to_index(axis) < rows.cols()) domain.gather(&rows(0, to_index(axis)), values.data());
  return values;
}

/// On the points of the Domain.
template <class Dynamics>
void read_own(const Dynamics& dynamics, const double* y, Reading reading, std::span<double> out) {
  constexpr std::size_t axes = axis_count<typename Dynamics::Velocities>;
  const auto [kind, species, axis] = reading;
  require_index("species", species, dynamics.parts().size());
  require_index("axis", axis, 3);
  std::fill_n(out.data(), out.size(), 0.0);

  if (kind == Reading::electric || kind == Reading::magnetic) {
    const Index row = (kind == Reading::magnetic ? first_magnetic_row : 0) + to_index(axis);
    if (row >= dynamics.field_components()) return;
    return dynamics.with_field(y, [&](const double* rows) {
      std::copy_n(rows + row * dynamics.domain().pitch(), out.size(), out.data());
    });
  }
  const auto& part = dynamics.parts()[species];
  if (kind == Reading::density) return part.add_moment(y, 0, 0, out.data());
  if (kind == Reading::momentum && axis < axes) part.add_moment(y, 1, axis, out.data());
  for (std::size_t a = 0; kind == Reading::energy && a < axes; ++a)
    part.add_moment(y, 2, a, out.data());
  const double factor = dynamics.plasma().species[species].mass / (kind == Reading::energy ? 2 : 1);
  for (double& value : out) value *= factor;
}

template <class Dynamics>
void read(const Dynamics& dynamics, const double* y, Reading reading, std::span<double> out) {
  const Domain& domain = dynamics.domain();
  require_room(out, to_size(domain.all_points()));
  read_own(dynamics, y, reading, out.subspan(to_size(domain.first()), to_size(domain.points())));
  const std::size_t which = (3 * reading.species + reading.axis) * Reading::kinds + reading.kind;
  if (domain.differs(double(which)))
    refuse("the quantity, its species and its axis must be as on rank 0");
  domain.gather(out.data());
}

/// [mode, x] on the points of the Domain, into rows that are `stride` apart.
template <class Dynamics>
void read_own_coefficients(const Dynamics& dynamics, const double* y, std::size_t species,
                           double* out, Index stride) {
  const auto& basis = dynamics.plasma().species[species].basis;
  const auto& part = dynamics.parts()[species];
  const Index points = dynamics.points();
  const Index count = to_index(mode_count(basis));
  if (!has_grid_axis<typename Dynamics::Velocities> && part.closure().rows() == count) {
    for (Index n = 0; n < count; ++n)
      std::copy_n(part.row(y, n), points, out + part.table()[n].place * stride);
    return;
  }
  Matrix modes(points, count);
  part.lift(y, modes);
  to_coefficients(basis, std::move(modes), out, stride);
}

/// How many modes a species has, if one process can hold all its coefficients.
template <class Dynamics>
std::size_t whole_mode_count(const Dynamics& dynamics, std::size_t species) {
  require_index("species", species, dynamics.parts().size());
  const std::size_t modes = mode_count(dynamics.plasma().species[species].basis);
  require_count("for all coefficients on one rank, basis.modes x grid.points",
                modes * dynamics.plasma().grid.size(), 0, limits::coefficients);
  return modes;
}

/// [mode, x], row by row.
template <class Dynamics>
void read_coefficients(const Dynamics& dynamics, const double* y, std::size_t species,
                       std::span<double> out) {
  const Domain& domain = dynamics.domain();
  const std::size_t points = to_size(domain.all_points());
  require_room(out, whole_mode_count(dynamics, species) * points);
  domain.require_same("species", double(species));
  read_own_coefficients(dynamics, y, species, out.data() + domain.first(), domain.all_points());
  for (std::size_t first = 0; first < out.size(); first += points) domain.gather(&out[first]);
}

/// As phase_space(), of the whole grid.
template <class Dynamics>
RowMajorArray<2> read_distribution(const Dynamics& dynamics, const double* y, std::size_t species,
                                   const Vector& v, std::size_t axis) {
  require_index("species", species, dynamics.parts().size());
  const Domain& domain = dynamics.domain();
  const auto& basis = dynamics.plasma().species[species].basis;
  auto c = RowMajorArray<2>::from_shape({mode_count(basis), to_size(domain.points())});
  read_own_coefficients(dynamics, y, species, c.data(), domain.points());
  RowMajorArray<2> own = phase_space(basis, c, v, axis);
  if (!domain.is_spread()) return own;
  domain.require_same("species", double(species));
  domain.require_same("axis", double(axis));
  domain.require_same("the size of v", double(v.size()));
  auto f = RowMajorArray<2>::from_shape({to_size(domain.all_points()), to_size(v.size())});
  std::copy_n(own.data(), own.size(), f.data() + domain.first() * v.size());
  Shares shares = domain.shares();
  shares.unit *= v.size();
  domain.ranks()->gather(shares, f.data());
  return f;
}

/// The accessors of a class that has grid(), read(Reading, out), read_coefficients(species, out)
/// and mode_count(species). A component that the problem lacks is 0. Those that take `out` write a
/// value for each point of the grid into it, and allocate nothing.
template <class Self>
class Readings {
 public:
  Vector electric_field(std::size_t axis = 0) const { return get({Reading::electric, 0, axis}); }
  void electric_field(std::span<double> out, std::size_t axis = 0) const {
    self().read({Reading::electric, 0, axis}, out);
  }

  /// Without the background.
  Vector magnetic_field(std::size_t axis) const { return get({Reading::magnetic, 0, axis}); }
  void magnetic_field(std::span<double> out, std::size_t axis) const {
    self().read({Reading::magnetic, 0, axis}, out);
  }

  Vector density(std::size_t species) const { return get({Reading::density, species}); }
  void density(std::span<double> out, std::size_t species) const {
    self().read({Reading::density, species}, out);
  }

  Vector momentum_density(std::size_t species, std::size_t axis = 0) const {
    return get({Reading::momentum, species, axis});
  }
  void momentum_density(std::span<double> out, std::size_t species, std::size_t axis = 0) const {
    self().read({Reading::momentum, species, axis}, out);
  }

  /// Kinetic energy only: the field's is (E^2 + c^2 B^2) / 2.
  Vector energy_density(std::size_t species) const { return get({Reading::energy, species}); }
  void energy_density(std::span<double> out, std::size_t species) const {
    self().read({Reading::energy, species}, out);
  }

  /// [mode, x], lifted if reduced.
  RowMajorArray<2> coefficients(std::size_t species) const {
    auto c = RowMajorArray<2>::from_shape({self().mode_count(species), self().grid().size()});
    coefficients({c.data(), c.size()}, species);
    return c;
  }

  /// The same, row by row. It allocates work space to lift a reduced state, and for a Sinc axis.
  void coefficients(std::span<double> out, std::size_t species) const {
    self().read_coefficients(species, out);
  }

 private:
  friend Self;
  Readings() = default;

  const Self& self() const { return static_cast<const Self&>(*this); }

  Vector get(Reading reading) const {
    Vector values(to_index(self().grid().size()));
    self().read(reading, {values.data(), to_size(values.size())});
    return values;
  }
};

}  // namespace kinrom::detail
