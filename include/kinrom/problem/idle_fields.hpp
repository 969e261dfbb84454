// A field is a vector of three components, but fewer velocity axes feel only some of them. One that
// has none of those does nothing, which is seldom what was meant.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/problem/fields.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/warnings.hpp>

namespace kinrom::detail {

/// Whether it is not 0, but every component that acts is.
inline bool is_idle(const Profile<kinrom::Vector>& field, bool magnetic, const Grid& grid,
                    std::size_t velocity_axes) {
  bool idle = false;
  for (std::size_t j = 0; j < (field.uniform() ? 1 : grid.size()); ++j) {
    const kinrom::Vector value = field(grid.position(j));
    for (std::size_t a = 0; a < 3; ++a) {
      if (value[to_index(a)] == 0) continue;
      if (magnetic ? has_magnetic(velocity_axes, a) : a < velocity_axes) return false;
      idle = true;
    }
  }
  return idle;
}

[[gnu::noinline]] inline void warn_of_idle_fields(const Fields& fields, const Grid& grid,
                                                  std::size_t velocity_axes) {
  if (velocity_axes == 3) return;
  const bool line = velocity_axes == 1;
  const auto check = [&](std::string_view name, const Profile<kinrom::Vector>& field,
                         bool magnetic) {
    if (!is_idle(field, magnetic, grid, velocity_axes)) return;
    const char* of_b = line ? "no component of B acts. With a Product of two, z would: (0, 0, B)"
                            : "only the component z of B acts: write (0, 0, B)";
    const char* of_e = line ? "only the component x of E acts: write (E, 0, 0)"
                            : "E acts only along x or y: write (E_x, E_y, 0)";
    warn(text("kinrom: fields.", name, " has no effect. With ",
              line ? "one velocity axis " : "two velocity axes ", magnetic ? of_b : of_e));
  };
  check("background", fields.background, true);
  check("magnetic", fields.magnetic, true);
  check("electric", fields.electric, false);
  for (std::size_t i = 0; i < fields.drivers.size(); ++i)
    check("drivers[" + std::to_string(i) + "].shape", fields.drivers[i].shape, false);
}

}  // namespace kinrom::detail
