// When a reduced model pays: the time of a query and of the training, against the quickest
// full-order run of the same error. The error is the worst of 20 queries that were not trained on.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/kinrom.hpp>

#include "precision/cases.hpp"
#include "support/measure.hpp"

namespace {

using bench::Settings, bench::sized;
using kinrom::ForceGradient, kinrom::Fourier, kinrom::Hermite, kinrom::Product, kinrom::Sinc;
using Results = std::vector<kinrom::Outcome<kinrom::Recorder>>;

/// Where each query lies in the range of the parameter, from 0 to 1.
using Places = std::vector<double>;

/// Makes the problems and runs them, on one core.
using Answerer = std::function<Results(const Places&)>;

/// With `ends` the first and the last are at 0 and 1. Otherwise none is a ratio of small numbers.
Places spread(std::size_t count, bool ends) {
  Places places(count);
  for (std::size_t i = 0; i < count; ++i) {
    places[i] =
        ends ? double(i) / double(count - 1) : (double(i) + std::numbers::inv_pi) / double(count);
  }
  return places;
}

const Places judged = spread(sized<std::size_t>(20, 2), false);

/// One range of problems at one resolution.
template <class Basis, class Integrator>
struct Family {
  std::function<kinrom::Problem<1, Basis>(double place)> make;
  Integrator rule;
  double until;

  std::vector<kinrom::Problem<1, Basis>> problems(const Places& places) const {
    std::vector<kinrom::Problem<1, Basis>> all;
    for (const double place : places) all.push_back(make(place));
    return all;
  }

  Answerer full() const {
    return [*this](const Places& places) {
      return kinrom::simulate<Fourier>(problems(places), rule, until, {.threads = 1});
    };
  }

  Answerer atlas(double target) const {
    return reduced(kinrom::train_atlas<Fourier>(problems(spread(9, true)), rule, until,
                                                {.target_error = target, .threads = 1}));
  }

  /// With the runs and the truncation chosen by hand.
  Answerer trained(std::size_t runs, kinrom::TrainingOptions options) const {
    options.norm = kinrom::Norm::distribution;
    return reduced(
        kinrom::train<Fourier>(problems(spread(runs, true)), rule, until, options, {.threads = 1}));
  }

 private:
  Answerer reduced(const auto& model) const {
    return [*this, model](const Places& places) {
      return kinrom::simulate(model, problems(places), rule, until, {.threads = 1});
    };
  }
};

Family<Sinc, ForceGradient> two_stream(const Settings& s, int stages) {
  const auto make = [s](double place) {
    bench::Plasma plasma = bench::beams;
    plasma.drift = 1.05 + 0.03 * place;
    return bench::problem_of<Sinc>(plasma, s);
  };
  return {make, {1.0 / s.steps, stages}, double(bench::run_length())};
}

/// From n = 1 + a cos(kx) cos(ky) ..., with a from 0.2 to 0.3.
template <class... Axes>
Family<Product<Axes...>, ForceGradient> landau(const Settings& s, int stages) {
  const auto make = [s](double place) -> kinrom::Problem<1, Product<Axes...>> {
    constexpr double k = 0.3;
    const auto density = [amplitude = 0.2 + 0.1 * place](const kinrom::Vector& x) {
      return 1 + amplitude * std::cos(k * x[0]) * std::cos(k * x[1]) * std::cos(k * x[2]);
    };
    const kinrom::Axis side{2 * std::numbers::pi / k, std::size_t(s.points)};
    return {{side.length, side.points, side, sizeof...(Axes) == 3 ? side : kinrom::Axis{}},
            {{{.basis = {Axes{std::size_t(s.modes), -s.v_max, s.v_max}...},
               .collision_rate = s.rate,
               .initial = kinrom::LocalMaxwellian{density}}}}};
  };
  return {make, {1.0 / s.steps, stages}, double(bench::run_length())};
}

/// Through saturation, with a thermal speed along y from 0.28 to 0.32.
Family<Product<Hermite, Hermite>, kinrom::ImplicitMidpoint> weibel(double tolerance) {
  const auto make = [](double place) -> kinrom::Problem<1, Product<Hermite, Hermite>> {
    const auto seed = [](const kinrom::Vector& x) {
      return kinrom::Vector(0, 0, 1e-3 * std::cos(x[0]));
    };
    const kinrom::Vector speeds(0.1, 0.28 + 0.04 * place, 0);
    return {.grid = {2 * std::numbers::pi, 16},
            .species = {{{.basis = {Hermite{48, 0.3}, Hermite{20, 0.3 * std::numbers::sqrt2}},
                          .collision_rate = 1,
                          .initial = kinrom::LocalMaxwellian{.thermal_speed = speeds}}}},
            .fields = {.light_speed = 1, .magnetic = seed}};
  };
  return {make, {.dt = 0.25, .tolerance = tolerance}, sized(56.0, 8.0)};
}

/// The ways to answer one case, each a benchmark payoff/CASE/WAY.
class Contest {
 public:
  Contest(std::string name, const Answerer& reference)
      : name_("payoff/" + std::move(name) + "/"), answers_(std::make_shared<Answers>(reference)) {}

  /// prepare() does the training, if there is any, and returns the Answerer. Its first `queries`
  /// are timed.
  void add(const std::string& way, std::size_t queries, std::function<Answerer()> prepare) const {
    const auto run = [answers = answers_, entry = std::make_shared<Entry>(),
                      prepare = std::move(prepare),
                      places = spread(sized<std::size_t>(queries, 2), false)](auto& state) {
      if (!entry->answer) {
        kinrom::set_warning_handler([](std::string_view /*of intervals that are too tight*/) {});
        entry->training = bench::seconds([&] { entry->answer = prepare(); });
        entry->error = answers->worst_error(entry->answer(judged));
      }
      for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(entry->answer(places));
      state.counters = {{"training", entry->training},
                        {"error", entry->error},
                        {"queries", double(places.size())}};
    };
    benchmark::RegisterBenchmark((name_ + way).c_str(), run);
  }

 private:
  struct Entry {
    Answerer answer;
    double training = 0;
    double error = 0;
  };

  class Answers {
   public:
    explicit Answers(Answerer reference) : reference_(std::move(reference)) {}

    /// A run that fails has an error of 1.
    double worst_error(const Results& found) {
      if (exact_.empty()) exact_ = reference_(judged);
      double worst = 0;
      for (std::size_t i = 0; i < found.size(); ++i) {
        worst = std::max(
            worst, found[i].ok() ? kinrom::field_error(found[i].value(), exact_[i].value()) : 1);
      }
      return worst;
    }

   private:
    Answerer reference_;
    Results exact_;
  };

  std::string name_;
  std::shared_ptr<Answers> answers_;
};

constexpr std::size_t many = 1000;

std::string label(std::string_view way, const Settings& s, int stages) {
  return kinrom::detail::text(way, " on ", s.points, " x ", s.modes, " up to ", s.v_max, ", dt ",
                              1.0 / s.steps, ", ", stages, " stages");
}

void add_two_stream() {
  const Contest contest("two_stream", two_stream({128, 512, 4, 4, 0}, 4).full());
  const std::vector<std::pair<Settings, int>> grids{
      {{32, 64, 1, 2.6, 10}, 2}, {{32, 80, 1, 2.6, 10}, 2},  {{32, 72, 1, 2.6, 10}, 3},
      {{40, 80, 1, 2.6, 10}, 3}, {{56, 128, 1, 2.8, 10}, 3}, {{64, 128, 1, 2.8, 10}, 3},
      {{64, 160, 2, 3.2, 10}, 2}};
  for (const auto& [s, stages] : grids)
    contest.add(label("fom", s, stages), 100, [f = two_stream(s, stages)] { return f.full(); });
  for (const auto& [grid, target] : {std::pair{grids[3], 5e-3}, std::pair{grids[6], 1e-3}}) {
    contest.add(label("atlas", grid.first, grid.second), many,
                [f = two_stream(grid.first, grid.second), t = target] { return f.atlas(t); });
  }
}

void add_landau_2d() {
  const Contest contest("landau_2d",
                        landau<Sinc, Sinc>({sized(16, 8), sized(80, 32), 2, 6, 0}, 3).full());
  for (const int modes : {24, 25, 28}) {
    for (const double v_max : {4.5, 4.7, 4.9}) {
      const Settings s{8, modes, 1, v_max, 10};
      contest.add(label("fom", s, 2), 20, [=] { return landau<Sinc, Sinc>(s, 2).full(); });
    }
  }
  const Settings s{8, 28, 1, 4.7, 10};
  const auto family = landau<Sinc, Sinc>(s, 2);
  contest.add(label("atlas", s, 2), many, [=] { return family.atlas(5e-3); });
  contest.add(label("train", s, 2), many, [=] {
    return family.trained(3, {.rank = 24, .window = 2.0, .field_tolerance = 1e-3});
  });
}

/// A looser tolerance of the implicit solve makes both models quicker.
void add_weibel() {
  const Contest contest("weibel", weibel(kinrom::ImplicitMidpoint{}.tolerance).full());
  for (const double tolerance : {1e-4, 1e-5, 1e-6}) {
    const auto family = weibel(tolerance);
    const std::string how = kinrom::detail::text(" at a tolerance of ", tolerance);
    contest.add("fom" + how, 2, [=] { return family.full(); });
    if (tolerance < 1e-4) contest.add("atlas" + how, many, [=] { return family.atlas(1e-2); });
  }
}

/// Its training takes some 10 GB. An atlas would take several times as long, so there is none.
void add_landau_3d() {
  const auto family = landau<Sinc, Sinc, Sinc>({sized(8, 4), sized(20, 12), 1, 4.7, 10}, 2);
  const Contest contest("landau_3d", family.full());
  contest.add("fom", 2, [=] { return family.full(); });
  contest.add("train", many, [=] {
    return family.trained(2, {.rank = 14, .window = 2.0, .field_tolerance = 2e-3});
  });
}

[[maybe_unused]] const bool added = [] {
  add_two_stream();
  add_landau_2d();
  add_weibel();
  add_landau_3d();
  return true;
}();

}  // namespace
