// Seeded random studies: in Norm::distribution no reduced run blows up where the full one is sound,
// and an atlas that has converged meets its target. KINROM_STUDIES in the environment sets how many
// are made.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <kinrom/kinrom.hpp>

#include "support/checks.hpp"
#include "support/warnings.hpp"

namespace kinrom::test {
namespace {

/// The Maxwellians at a place from 0 to 1 in the range of a study.
struct RandomFamily {
  std::string name;
  std::function<double(double)> wave_number;
  std::function<std::array<Maxwellian, 2>(double)> species;
};

/// A part of [low, high], of any width.
auto random_span(Random& random, double low, double high) {
  const double first = random.uniform(low, high);
  const double last = random.uniform(low, high);
  return [=](double place) { return first + (last - first) * place; };
}

RandomFamily random_family(Random& random) {
  const auto decades = random_span(random, -4, -1);
  switch (random.count(0, 2)) {
    case 0: {
      const auto drift = random_span(random, 0.4, 1.4);
      return {"two-stream", random_span(random, 0.9, 1.2), [=](double p) {
                const double ripple = std::pow(10, decades(p));
                return std::array{Maxwellian{0.5, 0.35, -drift(p), ripple},
                                  Maxwellian{0.5, 0.35, drift(p), ripple}};
              }};
    }
    case 1: {
      const auto ripple = random_span(random, 0.01, 0.5);
      const auto speed = random_span(random, 0.8, 1.2);
      return {"Landau", random_span(random, 0.3, 0.6), [=](double p) {
                return std::array{Maxwellian{0.7, speed(p), 0, ripple(p)},
                                  Maxwellian{0.3, 1, 0, ripple(p)}};
              }};
    }
    default: {
      const auto drift = random_span(random, 3.5, 5);
      return {"bump-on-tail", random_span(random, 0.25, 0.35), [=](double p) {
                return std::array{Maxwellian{0.9, 1, 0, std::pow(10, decades(p))},
                                  Maxwellian{0.1, 0.7, drift(p), 0}};
              }};
    }
  }
}

Hermite basis_around(const Maxwellian& f, Hermite like) {
  return {like.modes, 1.5 * f.thermal_speed, f.drift};
}

Legendre basis_around(const Maxwellian& f, Legendre like) {
  return {like.modes, f.drift - 9 * f.thermal_speed, f.drift + 9 * f.thermal_speed};
}

/// Field errors at a point that was not trained on.
struct StudyErrors {
  double by_hand = 0;
  std::optional<double> of_atlas{};  ///< if it has converged
};

/// None if a full run is not sound: it blows up, or ends with an f that is
/// negative by half its peak.
template <class Basis, class Stencil>
std::optional<StudyErrors> random_study(Random& random) {
  constexpr ImplicitMidpoint step{.dt = 0.1};
  const RandomFamily family = random_family(random);
  const std::size_t points = random.count(12, 24);
  const Basis like{.modes = random.count(48, 96)};
  const double rate = random.uniform(2, 15);
  const auto until = double(random.count(20, 40));
  const std::size_t runs = random.count(2, 4);
  const double unseen = random.uniform(0, 1);
  TrainingOptions options{.rank = random.count(4, 40), .norm = Norm::distribution};
  if (const std::size_t window = random.count(0, 5); window > 0) options.window = double(window);

  const auto at = [&](double place) {
    Problem<2, Basis> problem{{2 * pi / family.wave_number(place), points}};
    for (std::size_t s = 0; s < 2; ++s) {
      const Maxwellian f = family.species(place)[s];
      problem.species[s] = {.basis = basis_around(f, like), .collision_rate = rate, .initial = f};
    }
    return problem;
  };
  const auto sound = [&](double place, auto& observer) {
    Fom<2, Basis, Stencil> fom(at(place), step);
    try {
      fom.advance_to(until, every(2, observer));
    } catch (const ConvergenceError&) {
      return false;
    }
    return std::ranges::all_of(std::array{0U, 1U}, [&](std::size_t s) {
      const Resolution found = resolution(fom, s);
      return found.min_f > -found.max_f / 2;
    });
  };
  Recorder full;
  Trainer<2, Basis, Stencil> trainer(options);
  if (!sound(unseen, full)) return std::nullopt;
  for (std::size_t i = 0; i < runs; ++i) {
    if (!sound(double(i) / double(runs - 1), trainer)) return std::nullopt;
  }

  INFO(family.name, ", ", std::string(Basis::name), ", ", std::string(Stencil::name), ", ", points,
       " x ", like.modes, ", rank ", *options.rank, ", window ", options.window.value_or(0), ", ",
       runs, " runs to t = ", until);
  Recorder reduced;
  Rom<2, Basis, Stencil> rom(at(unseen), step, trainer.model());
  CHECK_NOTHROW(rom.advance_to(until, every(2, reduced)));
  // A field with more than all the energy needs a negative kinetic one.
  CHECK(std::ranges::max(reduced.field_energy()) < reduced.energy()[0]);
  StudyErrors errors{reduced.size() < full.size() ? infinity : field_error(reduced, full)};

  std::vector<Problem<2, Basis>> around(6);  // 0.15 of the range
  for (std::size_t i = 0; i < around.size(); ++i) around[i] = at(0.85 * unseen + 0.03 * double(i));
  const Warnings of_the_cost;
  const auto atlas = train_atlas<Stencil>(around, step, until, {.target_error = 1e-2});
  if (!atlas.converged()) return errors;
  Recorder served;
  Rom<2, Basis, Stencil>(at(unseen), step, atlas.model_for(at(unseen)))
      .advance_to(until, every(2, served));
  errors.of_atlas = field_error(served, full);
  CHECK(*errors.of_atlas <= 1e-2);
  return errors;
}

TEST_CASE("no random study blows up in Norm::distribution, and its atlas meets the target") {
  const char* asked = std::getenv("KINROM_STUDIES");  // NOLINT(concurrency-mt-unsafe)
  const std::size_t wanted = asked != nullptr ? std::stoul(asked) : 12;
  constexpr std::array kinds{random_study<Hermite, Central<2>>, random_study<Hermite, Fourier>,
                             random_study<Hermite, Central<6>>, random_study<Legendre, Fourier>};
  std::vector<double> errors;
  std::vector<double> of_atlases;
  std::size_t seed = 0;
  for (; errors.size() < wanted && seed < 3 * wanted; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const std::optional<StudyErrors> found = kinds[seed % kinds.size()](random);
    if (found) errors.push_back(found->by_hand);
    if (found && found->of_atlas) of_atlases.push_back(*found->of_atlas);
  }
  REQUIRE(errors.size() == wanted);
  REQUIRE(4 * of_atlases.size() >= 3 * wanted);
  std::ranges::sort(errors);
  MESSAGE(wanted, " sound studies of ", seed, "; the median field error is ", errors.at(wanted / 2),
          " and the largest ", errors.back(), ". ", of_atlases.size(),
          " atlases converged, with errors up to ", std::ranges::max(of_atlases));
}

}  // namespace
}  // namespace kinrom::test
