// What an atlas chooses, what it admits to, and what it refuses.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <random>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "support.hpp"
#include "support/checks.hpp"

namespace kinrom::test {
namespace {

constexpr ImplicitMidpoint atlas_step{.dt = 0.1};
constexpr double atlas_end = 8;

Problem<1> langmuir(double speed, double perturbation = 0.1, int harmonic = 1) {
  return {{4 * pi, 12},
          {{{.basis = {24, sqrt2 * speed},
             .collision_rate = 3,
             .initial = Maxwellian{1, speed, 0, perturbation, harmonic}}}}};
}

Problem<1> langmuir_at(double speed) { return langmuir(speed); }

/// A callable whose width and ripple do not depend on its basis.
Problem<1> shaped_wave(double speed, double second_harmonic = 0) {
  Problem<1> problem = langmuir(1);
  problem.species[0].initial = [=](double x, double v) {
    return (1 + 0.1 * std::cos(x / 2) + second_harmonic * std::cos(x)) *
           std::exp(-v * v / (2 * speed * speed)) / (std::sqrt(2 * pi) * speed);
  };
  return problem;
}

Atlas<1> atlas_of(const std::vector<Problem<1>>& candidates, const AtlasOptions& options = {}) {
  return train_atlas(candidates, atlas_step, atlas_end, options);
}

double atlas_miss(const Atlas<1>& atlas, const Problem<1>& problem) {
  return field_error(recorded(Rom<1>(problem, atlas_step, atlas.model_for(problem)), atlas_end),
                     recorded(Fom<1>(problem, atlas_step), atlas_end));
}

std::set<std::string> outside_of(const Atlas<1>& atlas, const Problem<1>& problem) {
  std::set<std::string> names;
  for (const auto& found : Rom<1>(problem, atlas_step, atlas.model_for(problem)).extrapolations())
    names.insert(found.trained.name);
  return names;
}

const std::vector<Problem<1>>& speed_scan() {
  static const auto scan = spaced(langmuir_at, 0.6, 1.2, 21);
  return scan;
}

const Atlas<1>& speed_atlas() {
  static const Atlas<1> atlas = atlas_of(speed_scan(), {.threads = 1});
  return atlas;
}

TEST_CASE("an atlas meets its target between the candidates, and runs none twice") {
  const Atlas<1>& atlas = speed_atlas();
  CHECK(atlas.converged());
  CHECK(atlas.estimated_error() <= 1e-2);
  CHECK(atlas.chosen().size() <= 10);
  CHECK(std::set(atlas.chosen().begin(), atlas.chosen().end()).size() == atlas.chosen().size());
  CHECK(atlas.model_for(langmuir(1)).norm() == Norm::distribution);

  const auto between = spaced(langmuir_at, 0.615, 1.185, 20);
  const auto errors = sweep(atlas, between, [](const Problem<1>& problem, const auto& model) {
    return field_error(recorded(Rom<1>(problem, atlas_step, model), atlas_end),
                       recorded(Fom<1>(problem, atlas_step), atlas_end));
  });
  double worst = 0;
  for (const auto& error : errors) worst = std::max(worst, error.value());
  CHECK(errors[7].value() == atlas_miss(atlas, between[7]));
  CHECK(worst <= 1e-2);
  CHECK(worst <= 3 * atlas.estimated_error());
  CHECK(atlas.estimated_error() <= 3 * worst);
}

TEST_CASE("threads give the same atlas, and progress ends with its estimate") {
  std::vector<std::size_t> runs;
  double last = 0;
  const auto progress = [&](std::size_t count, double error) {
    runs.push_back(count);
    last = error;
  };
  const Atlas<1> atlas = atlas_of(speed_scan(), {.threads = 3, .progress = progress});
  CHECK(atlas.chosen() == speed_atlas().chosen());
  CHECK(atlas.estimated_errors() == speed_atlas().estimated_errors());
  CHECK(std::ranges::is_sorted(runs));
  CHECK(runs.back() == atlas.chosen().size());
  CHECK(last == atlas.estimated_error());
}

TEST_CASE("an atlas says when it has not converged") {
  for (const std::size_t most : {1, 2}) {
    const Atlas<1> atlas = atlas_of(speed_scan(), {.max_runs = most});
    CHECK(atlas.chosen().size() == most);
    CHECK_FALSE(atlas.converged());
    CHECK(atlas.estimated_error() > 1e-2);
  }
  const Atlas<1> exact = atlas_of(spaced(langmuir_at, 0.9, 1, 3), {.target_error = 1e-16});
  CHECK_FALSE(exact.converged());
  CHECK(exact.chosen().size() == 3);

  const Atlas<1> far = atlas_of({langmuir(0.3, 0.01), langmuir(1.5, 0.5)}, {.target_error = 1e-3});
  REQUIRE(atlas_miss(far, langmuir(0.9, 0.255)) > 2e-3);
  CHECK_FALSE(far.converged());
}

TEST_CASE("a midpoint that is in doubt is measured, if max_runs allows") {
  const std::vector ends{langmuir(0.8), langmuir(1.1)};
  const auto unmeasured = [&](std::size_t most) {
    const Atlas<1> atlas = atlas_of(ends, {.target_error = 1e-3, .max_runs = most});
    CHECK(atlas.chosen().size() == 2);
    return std::abs(atlas.estimated_error() / atlas_miss(atlas, langmuir(0.95)) - 1);
  };
  CHECK(unmeasured(2) > 1e-2);
  CHECK(unmeasured(3) < 1e-6);
}

TEST_CASE("an atlas takes one candidate, duplicates, and a plasma without a wave") {
  const Atlas<1> one = atlas_of({langmuir(1)});
  CHECK(one.converged());
  CHECK(one.estimated_error() == doctest::Approx(atlas_miss(one, langmuir(1))).scale(0));

  const Atlas<1> twins = atlas_of({langmuir(1), langmuir(1), langmuir(1.01), langmuir(1.01)});
  CHECK(twins.converged());
  CHECK(std::set(twins.chosen().begin(), twins.chosen().end()) == std::set<std::size_t>{0, 2});
  CHECK(twins.estimated_errors().at(3) == twins.estimated_errors().at(2));

  const Atlas<1> calm = atlas_of({langmuir(0.9, 0), langmuir(1, 0), langmuir(1.1, 0)});
  CHECK(calm.converged());
  Rom<1> rom(langmuir(0.95, 0), atlas_step, calm.model_for(langmuir(0.95, 0)));
  rom.advance_to(atlas_end);
  CHECK(top(rom.electric_field()) < 1e-14);

  const Atlas<1> from_calm = atlas_of(spaced([](double a) { return langmuir(1, a); }, 0, 0.2, 9));
  CHECK(from_calm.converged());
  for (const double faint : {1e-6, 1e-3, 0.0125})
    CHECK(atlas_miss(from_calm, langmuir(1, faint)) <= 1e-2);
}

TEST_CASE("an atlas scans several parameters at once, and harmonics") {
  std::vector<Problem<1>> grid;
  const auto at = [](double speed, double amplitude, double length) {
    Problem<1> problem = langmuir(speed, amplitude);
    problem.grid.length = length;
    return problem;
  };
  for (const double speed : {0.8, 0.9, 1.0}) {
    for (const double amplitude : {0.05, 0.1, 0.15}) {
      for (const double length : {12, 13, 14}) grid.push_back(at(speed, amplitude, length));
    }
  }
  const Atlas<1> atlas = atlas_of(grid);
  CHECK(atlas.converged());
  CHECK(atlas.chosen().size() < grid.size() / 2);
  CHECK(atlas_miss(atlas, at(0.85, 0.125, 12.5)) <= 1e-2);
  CHECK(outside_of(atlas, at(0.85, 0.125, 12.5)).empty());
  CHECK(outside_of(atlas, at(0.85, 0.2, 15)) == std::set<std::string>{"length", "perturbation"});

  const std::vector waves{langmuir(0.6, 0.1, 1), langmuir(0.6, 0.1, 2), langmuir(0.6, 0.1, 3)};
  const Atlas<1> harmonics = atlas_of(waves);
  CHECK(harmonics.converged());
  for (const Problem<1>& problem : waves) CHECK(atlas_miss(harmonics, problem) <= 1e-2);
}

TEST_CASE("an atlas scans callables and coefficients, and knows what lies beyond them") {
  auto candidates = spaced([](double speed) { return shaped_wave(speed); }, 0.85, 1.1, 11);
  for (const bool as_coefficients : {false, true}) {
    for (Problem<1>& problem : candidates) {
      if (as_coefficients) problem.species[0].initial = Fom<1>(problem, atlas_step).coefficients(0);
    }
    const Atlas<1> atlas = atlas_of(candidates);
    CHECK(atlas.converged());
    CHECK(atlas_miss(atlas, shaped_wave(0.96)) <= 1e-2);
    CHECK(outside_of(atlas, shaped_wave(0.96)).empty());
    CHECK(outside_of(atlas, langmuir(1)).empty());
    CHECK(outside_of(atlas, shaped_wave(0.75)).contains("thermal_speed"));
    CHECK(outside_of(atlas, shaped_wave(1, 0.03)).contains("wave"));
  }
  CHECK(outside_of(speed_atlas(), shaped_wave(1)).empty());
  CHECK(outside_of(speed_atlas(), shaped_wave(1, 0.03)).contains("wave"));
  CHECK(outside_of(speed_atlas(), langmuir(1.3)) ==
        std::set<std::string>{"alpha", "thermal_speed"});
}

TEST_CASE("a query that keeps its background otherwise than the candidates is flagged") {
  Problem<1> problem = langmuir(1);
  problem.species[0].keep_background = true;
  CHECK(outside_of(speed_atlas(), problem) == std::set<std::string>{"keep_background"});
}

TEST_CASE("a candidate whose full run blows up is named, and the others are served") {
  Problem<1> wild = langmuir(0.05, 0.9);
  wild.species[0].collision_rate = 0;
  REQUIRE_THROWS_AS(Fom<1>(wild, atlas_step).advance_to(atlas_end), ConvergenceError);
  const Atlas<1> atlas = atlas_of({langmuir(1), langmuir(0.95), langmuir(0.9), wild});
  CHECK(atlas.failed() == std::vector<std::size_t>{3});
  CHECK_FALSE(atlas.converged());
  CHECK(std::isinf(atlas.estimated_errors()[3]));
  CHECK(atlas_miss(atlas, langmuir(0.97)) <= 1e-2);
  CHECK_THROWS_WITH_AS(atlas_of({wild}), doctest::Contains("candidates[0]"), ConvergenceError);
}

TEST_CASE("an atlas serves Splitting4 with steps of a whole 1 / omega_p") {
  constexpr Splitting4 leap{1};
  const Atlas<1> atlas = train_atlas(speed_scan(), leap, atlas_end);
  CHECK(atlas.converged());
  const Problem<1> problem = langmuir(0.825);
  using Reduced = Rom<1, Hermite, Central<2>, Splitting4>;
  using Full = Fom<1, Hermite, Central<2>, Splitting4>;
  CHECK(field_error(recorded(Reduced(problem, leap, atlas.model_for(problem)), atlas_end),
                    recorded(Full(problem, leap), atlas_end)) <= 1e-2);
}

TEST_CASE("an atlas is not far more exact than was asked, and a looser one is smaller") {
  const auto scan = spaced([](double amplitude) { return langmuir(1, amplitude); }, 0.2, 0.22, 9);
  const Problem<1> between = langmuir(1, 0.211);
  std::size_t tighter_rank = limits::rank;
  for (const double target : {1e-4, 1e-3, 3e-2}) {
    CAPTURE(target);
    const Atlas<1> atlas = atlas_of(scan, {.target_error = target});
    CHECK(atlas.converged());
    CHECK(atlas_miss(atlas, between) <= target);
    CHECK(atlas_miss(atlas, between) >= target / 10);
    const std::size_t rank = atlas.model_for(between).rank(0, 2);
    CHECK(rank < tighter_rank);
    CHECK(atlas.model_for(between).modes(0, 2).shape(0) == rank);
    tighter_rank = rank;
  }
}

TEST_CASE("the first modes of a model are the model of that rank, with its indicator") {
  Trainer<1> trainer({.window = 2.0, .field_tolerance = 0, .norm = Norm::distribution});
  for (const double speed : {0.9, 1.0})
    Fom<1>(langmuir(speed), atlas_step).advance_to(atlas_end, trainer);
  const detail::TrainingData& training = detail::Access::inside(trainer);
  const detail::NestedModel nested = detail::project_model<Hermite, Central<2>>(
      training, detail::Thrift::none, [&](std::size_t w, std::size_t s) {
        return training.kinetic[w][s].basis({}, training.partition(s).kinetic());
      });
  Rom<1> cut(langmuir(0.95), atlas_step, {detail::Access{}, nested.cut({.rank = 7})});
  Rom<1> direct(langmuir(0.95), atlas_step, trainer.model({.rank = 7}));
  REQUIRE(nested.cut({}).data->species[0].most_rank() > 14);
  CHECK(field_error(recorded(cut, atlas_end), recorded(direct, atlas_end)) < 1e-8);
  CHECK(cut.error_indicator() == doctest::Approx(direct.error_indicator()).scale(0));
}

TEST_CASE("a pool gives for any of its runs the POD of one sketch of them") {
  constexpr Index kinetic = 5;
  for (const double wave : {1.0, 1e-3}) {  // a faint wave is parted from its background
    Random random;
    const detail::WindowSketch blank({.tolerance = 1e-9});
    detail::WindowSketch both = blank;
    detail::SnapshotPool pool(1000, {});  // room for one run
    for (std::size_t run = 0; run < 3; ++run) {
      detail::WindowSketch own = blank;
      for (int i = 0; i < 3; ++i) {
        detail::Sample sample{random.matrix((4 + 2 * Index(run)) * kinetic), 1, wave};
        sample.series.tail(sample.series.size() - 2 * kinetic) *= wave;
        own.add(sample, Norm::distribution, kinetic);
      }
      if (run != 1) both.merge(own);
      pool.add(run, 0, 0, own, kinetic);
    }
    for (const double tolerance : {1e-4, 1e-8}) {  // with a Gram matrix, and without
      const detail::PodBasis expected = both.basis({.tolerance = tolerance}, kinetic);
      const detail::PodBasis found = pool.basis({0, 2}, 0, 0, tolerance, kinetic);
      REQUIRE(found.values.size() == (wave == 1 ? 6 : 12));
      CHECK(gap(found.values, expected.values) < 1e-10);
      CHECK(gap(detail::change_of_basis(found.modes, expected.modes).cwiseAbs(),
                Matrix::Identity(found.values.size(), found.values.size())) < 1e-7);
    }
  }
}

TEST_CASE("snapshots past the budget go to disk, change nothing and leave nothing") {
  const auto folder = std::filesystem::temp_directory_path() /
                      ("kinrom_scratch_" + std::to_string(std::random_device{}()));
  AtlasOptions options{.threads = 2, .snapshot_memory = 20'000, .scratch_folder = folder};
  CHECK_THROWS_WITH_AS(atlas_of(speed_scan(), options), doctest::Contains(folder.string().c_str()),
                       FileError);

  std::filesystem::create_directory(folder);
  const auto spilt = atlas_of(speed_scan(), options);
  CHECK(spilt.estimated_errors() == speed_atlas().estimated_errors());
  const auto model = spilt.model_for(speed_scan()[0]);
  REQUIRE(model.windows() > 2);
  for (std::size_t w = 0; w < model.windows(); ++w)
    CHECK(model.modes(0, w) == speed_atlas().model_for(speed_scan()[0]).modes(0, w));
  CHECK(std::filesystem::is_empty(folder));
  options.progress = [](std::size_t /*runs*/, double /*error*/) {
    throw std::domain_error("stop");
  };
  CHECK_THROWS_AS(atlas_of(speed_scan(), options), std::domain_error);
  CHECK(std::filesystem::remove(folder));  // which fails unless it is empty
}

TEST_CASE("an atlas refuses bad arguments") {
  CHECK_REFUSES(atlas_of({}), "candidates is empty");
  for (const double target : {0.0, -1.0, not_a_number})
    CHECK_REFUSES(atlas_of(speed_scan(), {.target_error = target}), "target_error");
  CHECK_REFUSES(atlas_of(speed_scan(), {.max_runs = 0}), "max_runs = 0");
  CHECK_REFUSES(atlas_of(speed_scan(), {.threads = minus_one}), "threads");
  CHECK_REFUSES(train_atlas(speed_scan(), atlas_step, -1), "until = -1");
  CHECK_REFUSES(train_atlas(speed_scan(), ImplicitMidpoint{}, 1), "dt = 0");

  Problem<1> other = langmuir(1);
  other.grid.points = 16;
  CHECK_REFUSES(atlas_of({langmuir(1), other}), "candidates[1]: grid.points = 16");
  CHECK_REFUSES(speed_atlas().model_for(other), "grid.points = 16");
  other = langmuir(1);
  other.species[0].basis.alpha = 0.5;
  CHECK_REFUSES(atlas_of({langmuir(1), langmuir(1), other}), "candidates[2]");
  other = langmuir(1);
  other.species[0].basis.modes = 30;
  CHECK_REFUSES(speed_atlas().model_for(other), "basis.modes = 30");
}

}  // namespace
}  // namespace kinrom::test
