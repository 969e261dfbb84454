// Error against time for the split-step solvers and the FOM. There is a benchmark for each
// choice of the settings that cost time, and it takes the best of those that cost none.
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/kinrom.hpp>

#include "precision/cases.hpp"
#include "precision/refined.hpp"
#include "precision/split_step.hpp"
#include "precision/tuned_split_step.hpp"

namespace {

using bench::GridFom, bench::Settings, bench::SplitFom;
using kinrom::Sinc;
using Sizes = std::vector<std::int64_t>;

struct Contest {
  std::string name;
  bench::Plasma plasma;
  double whole_v_max;  ///< that holds all of f, for the reference
  std::vector<double> v_maxima;
  Sizes points, velocities;
  Sizes grid_velocities;     ///< Sinc needs no multiple of 8
  std::vector<Sizes> modal;  ///< the points and the modes that were best for Legendre
};

const Contest two_stream{"two_stream",
                         bench::beams,
                         4.5,
                         {2.3, 2.45, 2.6, 2.7, 2.8, 3.2},
                         {20, 24, 28, 32, 36, 40, 44, 48, 52, 56},
                         {40, 48, 56, 64, 72, 80, 96, 112, 128},
                         {36, 40, 48, 56, 60, 64, 72, 80, 96},
                         {{24, 64}, {32, 96}, {56, 192}}};
const Contest strong_landau{"landau",
                            {0.5, 0.5, 1, 0},
                            8,
                            {4.2, 4.6, 5.0, 5.5, 6.0},
                            {8, 10, 12, 14, 16, 20},
                            {32, 40, 48, 64, 80, 96, 112, 128, 160, 192, 224},
                            {32, 36, 40, 48, 56, 60, 64, 72, 80, 96, 112, 128},
                            {{12, 80}, {12, 112}, {16, 176}}};

/// By the plain solver, checked by the tuned one with half as much again of everything.
struct Reference {
  bench::Matrix harmonics;
  double uncertainty;

  explicit Reference(const Contest& c) {
    const int points = bench::sized(128, 32);
    bench::SplitStep<1> plain(c.plasma.length(), points, c.whole_v_max, 8 * points, 1.0 / 4, 4);
    bench::tuned::SplitStep finer(c.plasma.length(), 3 * points / 2, 1.125 * c.whole_v_max,
                                  12 * points, 1.0 / 6, 4, 0);
    harmonics = bench::harmonics_of(bench::run_peer(plain, c.plasma, 4));
    uncertainty = bench::require_agreement(
        "the reference", harmonics, bench::harmonics_of(bench::run_peer(finer, c.plasma, 6)), 1e-4);
  }
};

const Reference& reference_of(const Contest& contest) {
  static std::map<std::string, Reference> made;
  return made.try_emplace(contest.name, contest).first->second;
}

double error_of(const Contest& contest, const bench::Fields& fields) {
  const bench::Matrix& expected = reference_of(contest).harmonics;
  return (bench::harmonics_of(fields) - expected).norm() / expected.norm();
}

/// Of prepare(settings)(). A run that kinrom stops or refuses has no finite error.
template <class Prepare>
double error_of(const Contest& contest, const Prepare& prepare, const Settings& settings) {
  try {
    return error_of(contest, prepare(settings)());
  } catch (const kinrom::ConvergenceError&) {
    return std::numeric_limits<double>::infinity();
  }
}

/// prepare(settings) gives the work to be timed, which returns the fields.
template <class Prepare>
void time_best(benchmark::State& state, const Contest& contest, const std::vector<double>& rates,
               const Prepare& prepare) {
  static std::map<Sizes, std::pair<double, Settings>> found;
  const Sizes key{&contest == &two_stream ? 1 : 0, state.range(0), state.range(1), state.range(2),
                  state.range(3)};
  const auto [entry, fresh] = found.try_emplace(key, 1e9, Settings{});
  auto& [error, best] = entry->second;
  for (std::size_t i = 0; fresh && i < contest.v_maxima.size() * rates.size(); ++i) {
    const Settings settings{int(key[1]), int(key[2]), int(key[3]),
                            contest.v_maxima[i / rates.size()], rates[i % rates.size()]};
    const double own = error_of(contest, prepare, settings);
    if (own < error) entry->second = {own, settings};
  }
  if (best.points == 0) return state.SkipWithError("no run of this size is sound");

  auto work = prepare(best);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(work());
  state.counters["error"] = error;
  state.counters["v_max"] = best.v_max;
  state.counters["rate"] = best.rate;
  state.counters["uncertainty"] = reference_of(contest).uncertainty;
}

// The peers' plans and tables are made beforehand, and are not in their time.

void plain_peer(benchmark::State& state, const Contest* c) {
  time_best(state, *c, {0}, [&](const Settings& s) {
    return [c, s,
            peer = bench::SplitStep<1>(c->plasma.length(), s.points, s.v_max, s.modes,
                                       1.0 / s.steps, int(state.range(3)))]() mutable {
      return bench::run_peer(peer, c->plasma, s.steps);
    };
  });
}

void tuned_peer(benchmark::State& state, const Contest* c) {
  time_best(state, *c, {0, 3, 10, 30}, [&](const Settings& s) {
    return [c, s,
            peer = bench::tuned::SplitStep(c->plasma.length(), s.points, s.v_max, s.modes,
                                           1.0 / s.steps, int(state.range(3)), s.rate)]() mutable {
      return bench::run_peer(peer, c->plasma, s.steps);
    };
  });
}

/// The last argument is the number of stages.
void grid_fom(benchmark::State& state, const Contest* c) {
  kinrom::set_warning_handler([](std::string_view /*of intervals that are too tight*/) {});
  time_best(state, *c, {0, 3, 10, 30}, [&](const Settings& s) {
    return [c, s, stages = int(state.range(3))] {
      return bench::run_kinrom(
          GridFom(bench::problem_of<Sinc>(c->plasma, s), {1.0 / s.steps, stages}));
    };
  });
}

void modal_fom(benchmark::State& state, const Contest* c) {
  const std::vector<double> rates =
      c == &two_stream ? std::vector{0.1, 0.2, 0.3} : std::vector{0.5, 0.8, 1.3};
  time_best(state, *c, rates, [c](const Settings& s) {
    return [c, s] {
      return bench::run_kinrom(SplitFom(bench::problem_of(c->plasma, s), {1.0 / s.steps}));
    };
  });
}

/// Names are precision/CASE/SOLVER/points/modes/steps/rule. A peer's rule is its order.
template <class Function>
void add_scan(const Contest& c, const std::string& solver, Function function, const Sizes& modes,
              const std::vector<std::pair<int, int>>& rules) {
  const std::string name = "precision/" + c.name + "/" + solver;
  for (const auto points : bench::sized(c.points, {c.points[3]})) {
    for (const auto count : bench::sized(modes, {modes[2]})) {
      // Two-stream grids of other shapes, and short steps on small grids, are far from the best.
      const double shape = double(count) / double(2 * points);
      if (&c == &two_stream && (shape < 0.65 || shape > 1.55)) continue;
      for (const auto& [steps, rule] : rules) {
        if (steps != 2 || points * count >= c.points[3] * c.velocities[4])
          benchmark::RegisterBenchmark(name.c_str(), function, &c)
              ->Args({points, count, steps, rule});
      }
    }
  }
}

/// refine() must sample f on other grids, so here it is a function and not coefficients.
void add_searches(const Contest& c) {
  const auto start = [&](std::size_t points, std::size_t modes, double rate) {
    const auto f = [&c](double x, double v) { return c.plasma.density(x) * c.plasma.profile(v); };
    const Sinc basis{modes, -c.whole_v_max, c.whole_v_max};
    return kinrom::Problem<1, Sinc>{{c.plasma.length(), points},
                                    {{{.basis = basis, .collision_rate = rate, .initial = f}}}};
  };
  const auto judge = [&c](const bench::Fields& fields) { return error_of(c, fields); };
  for (const int inverse_target : {100, 1000}) {
    bench::add_refined(c.name + "/coarse", start(8, 32, 0), 1, inverse_target, judge);
    bench::add_refined(c.name + "/fine", start(128, 512, 2), 0.1, inverse_target, judge);
  }
}

[[maybe_unused]] const bool precision_added = [] {
  for (const Contest* c : {&two_stream, &strong_landau}) {
    const std::vector<std::pair<int, int>> rules{{1, 4}, {2, 4}, {3, 2}, {5, 2}};
    add_scan(*c, "plain", plain_peer, c->velocities, rules);
    add_scan(*c, "tuned", tuned_peer, c->velocities, rules);
    add_scan(*c, "fom", grid_fom, c->grid_velocities, {{1, 2}, {1, 3}, {1, 4}, {2, 2}});
    add_searches(*c);
    for (const Sizes& size : bench::sized(c->modal, {c->modal[0]})) {
      benchmark::RegisterBenchmark(("precision/" + c->name + "/legendre").c_str(), modal_fom, c)
          ->ArgsProduct({{size[0]}, {size[1]}, {1, 2}, {4}});
    }
  }
  return true;
}();

}  // namespace
