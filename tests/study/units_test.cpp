// No choice of a training depends on the units of time, length or density.
#include <cmath>
#include <cstddef>
#include <vector>

#include "support.hpp"
#include "support/checks.hpp"

namespace kinrom::test {
namespace {

/// The size of the old unit in the new ones.
struct Scales {
  double time = 1;
  double length = 1;
  double density = 1;
};

/// Thermal speeds from 0.6 to 1.2, each in a basis that is a little too wide for it.
std::vector<Problem<1>> scan_in(const Scales& unit, bool callable) {
  const auto make = [=](double old_speed) {
    const double speed = old_speed * unit.length / unit.time;
    Species<> species{.charge = -1 / (unit.time * std::sqrt(unit.density)),
                      .basis = {20, 1.5 * speed},
                      .collision_rate = 3 / unit.time,
                      .initial = Maxwellian{unit.density, speed, 0, 0.1}};
    if (callable) {
      species.initial = [=](double x, double v) {
        return unit.density * (1 + 0.1 * std::cos(x / (2 * unit.length))) *
               std::exp(-v * v / (2 * speed * speed)) / (std::sqrt(2 * pi) * speed);
      };
    }
    return Problem<1>{{4 * pi * unit.length, 9}, {species}};
  };
  return spaced(make, 0.6, 1.2, 12);
}

struct Choices {
  std::vector<std::size_t> chosen;
  double estimate;
  bool converged;
  std::vector<std::size_t> ranks{};

  Choices with_ranks(const ReducedModel<1>& model) && {
    ranks.push_back(model.field_rank());
    for (std::size_t w = 0; w < model.windows(); ++w) ranks.push_back(model.rank(0, w));
    return *this;
  }
};

// A 200th of the run is 2.5 steps, so round-off must not decide the stride.
Choices greedy_in(const Scales& unit, bool callable) {
  const auto result =
      train_greedy(scan_in(unit, callable), ImplicitMidpoint{0.01 * unit.time}, 5 * unit.time,
                   {.target_error = 1e-4, .training = {.tolerance = 1e-3}});
  return Choices{result.chosen, result.estimated_error, result.converged}.with_ranks(result.model);
}

Choices atlas_in(const Scales& unit, bool callable) {
  const auto scan = scan_in(unit, callable);
  const auto atlas = train_atlas(scan, ImplicitMidpoint{0.1 * unit.time}, 9 * unit.time);
  return Choices{atlas.chosen(), atlas.estimated_error(), atlas.converged()}.with_ranks(
      atlas.model_for(scan[5]));
}

TEST_CASE("units change no choice of train_greedy or train_atlas") {
  for (const auto train_in : {greedy_in, atlas_in}) {
    for (const bool callable : {false, true}) {
      const Choices expected = train_in({}, callable);
      REQUIRE(expected.converged);
      REQUIRE(expected.chosen.size() > 2);
      for (const Scales& unit : {Scales{.time = 1e-9}, Scales{.length = 3e-7},
                                 Scales{.density = 1e19}, Scales{7e5, 1e8, 1e-11}}) {
        INFO("atlas ", train_in == atlas_in, ", callable ", callable, ", time ", unit.time,
             ", length ", unit.length, ", density ", unit.density);
        const Choices found = train_in(unit, callable);
        CHECK(found.converged);
        CHECK(found.chosen == expected.chosen);
        CHECK(found.ranks == expected.ranks);
        CHECK(gap(found.estimate, expected.estimate) < 1e-3);
      }
    }
  }
}

}  // namespace
}  // namespace kinrom::test
