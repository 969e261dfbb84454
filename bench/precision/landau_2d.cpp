// Error against time in 2D2V, for nonlinear Landau damping from n = 1 + a cos(kx) cos(ky). Each
// size of a solver takes the best of the settings that cost no time.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <numbers>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <kinrom/kinrom.hpp>

#include "precision/cases.hpp"
#include "precision/refined.hpp"
#include "precision/split_step.hpp"
#include "precision/tuned_plane_step.hpp"

namespace {

using bench::Fields, bench::Index, bench::Matrix, bench::Settings, bench::SplitStep;
using bench::require_agreement, bench::run_kinrom, bench::run_length, bench::run_started;
using bench::sized;
using Basis = kinrom::Product<kinrom::Sinc, kinrom::Sinc>;
using Plane = kinrom::Problem<1, Basis>;

constexpr double k = 0.3;
constexpr double length = 2 * std::numbers::pi / k;
constexpr double queried = 0.25;

double density(double amplitude, double x, double y) {
  return 1 + amplitude * std::cos(k * x) * std::cos(k * y);
}

Plane landau(double amplitude, const Settings& s) {
  const kinrom::Sinc axis{std::size_t(s.modes), -s.v_max, s.v_max};
  const kinrom::LocalMaxwellian initial{
      [amplitude](const kinrom::Vector& x) { return density(amplitude, x[0], x[1]); }};
  return {{length, std::size_t(s.points), {length, std::size_t(s.points)}},
          {{{.basis = {axis, axis}, .collision_rate = s.rate, .initial = initial}}}};
}

/// The work to be timed. It gives E_x, of which E_y is the mirror image.
using Work = std::function<Fields()>;

template <class Peer = SplitStep<2>>
Work peer(const Settings& s, int order, const auto&... rate) {
  auto solver =
      std::make_shared<Peer>(length, s.points, s.v_max, s.modes, 1.0 / s.steps, order, rate...);
  return [solver, s] {
    solver->start(
        [](auto x) { return density(queried, x[0], x[1]); },
        [](auto v) { return std::exp(-(v[0] * v[0] + v[1] * v[1]) / 2) / (2 * std::numbers::pi); });
    return run_started(*solver, s.steps);
  };
}

Work full(const Settings& s, int stages) {
  return [=] {
    return run_kinrom(kinrom::Fom<1, Basis, kinrom::Fourier, kinrom::ForceGradient>(
        landau(queried, s), {1.0 / s.steps, stages}));
  };
}

/// The harmonics up to the eighth along each axis.
Matrix plane_harmonics(const Fields& fields) {
  const Index points = std::lround(std::sqrt(fields.rows()));
  Matrix waves = Matrix::Zero(2 * 17 * 17, fields.rows());
  for (Index h = 0; 2 * h < waves.rows(); ++h) {
    const Index x = h / 17 - 8;
    const Index y = h % 17 - 8;
    for (Index j = 0; j < waves.cols() && 2 * std::max(std::abs(x), std::abs(y)) < points; ++j) {
      const Index phase = x * (j / points) + y * (j % points);
      const double angle = 2 * std::numbers::pi * double(phase) / double(points);
      waves.col(j).segment(2 * h, 2) << std::cos(angle), std::sin(angle);
    }
  }
  return waves.lazyProduct(fields) / double(fields.rows());
}

struct Entry {
  Work work;
  benchmark::UserCounters counters;
};

/// Its reference is checked by a run with less of everything.
class Judge {
 public:
  Judge()
      : reference_(plane_harmonics(peer({sized(16, 12), sized(112, 40), 3, 6}, 4)())),
        uncertainty_(require_agreement("the reference",
                                       plane_harmonics(peer({12, sized(96, 32), 2, 5.6}, 4)()),
                                       reference_, 5e-4)) {}

  /// Of these pairs of v_max and rate.
  Entry best(Settings s, const std::vector<std::pair<double, double>>& choices,
             const std::function<Work(const Settings&)>& prepare) const {
    Entry found;
    for (const auto& choice : choices) {
      std::tie(s.v_max, s.rate) = choice;
      Entry own = judged(s, prepare(s));
      if (!found.work || own.counters["error"] < found.counters["error"]) found = std::move(own);
    }
    return found;
  }

  double error_of(const Fields& fields) const {
    return (plane_harmonics(fields) - reference_).norm() / reference_.norm();
  }

 private:
  Entry judged(const Settings& s, Work work) const {
    const double error = error_of(work());
    return {
        std::move(work),
        {{"error", error}, {"v_max", s.v_max}, {"rate", s.rate}, {"uncertainty", uncertainty_}}};
  }

  Matrix reference_;
  double uncertainty_;
};

const Judge& shared_judge() {
  static const Judge judge;
  return judge;
}

using Makers = std::map<std::string, std::function<Entry(const Judge&)>>;

/// Names are plane/landau_2d/SOLVER/points/modes, and then steps/rule, as in 1D1V.
Makers makers() {
  Makers all;
  const auto name = [](const char* solver, const Settings& s, const auto&... rest) {
    return kinrom::detail::text("plane/landau_2d/", solver, "/", s.points, "/", s.modes, "/",
                                rest...);
  };
  const std::vector<Settings> grids{{6, 32, 1}, {8, 32, 1}, {8, 36, 1}, {8, 40, 1},
                                    {8, 48, 1}, {8, 36, 4}, {8, 36, 8}};
  for (const Settings& s : sized(grids, {{8, 24, 1}})) {
    const int order = s.steps == 1 ? 4 : 2;
    all[name("plain", s, s.steps, "/", order)] = [=](const Judge& judge) {
      return judge.best(s, {{4.4, 0}, {4.55, 0}, {4.7, 0}, {5, 0}, {5.5, 0}},
                        [=](const Settings& own) { return peer(own, order); });
    };
  }
  const std::vector<std::pair<double, double>> filtered{
      {4.4, 10}, {4.7, 3}, {4.7, 10}, {5, 3}, {5, 10}};
  const std::vector<Settings> tuned{{6, 24, 1}, {8, 16, 1}, {8, 24, 1},
                                    {8, 32, 1}, {8, 24, 4}, {8, 24, 8}};
  for (const Settings& s : sized(tuned, {{8, 24, 1}})) {
    const int order = s.steps == 1 ? 4 : 2;
    all[name("tuned", s, s.steps, "/", order)] = [=](const Judge& judge) {
      return judge.best(s, filtered, [=](const Settings& own) {
        return peer<bench::tuned::PlaneStep>(own, order, own.rate);
      });
    };
  }
  const std::vector<Settings> bases{{6, 24, 1}, {8, 16, 1}, {8, 20, 1}, {8, 24, 1}, {8, 32, 1}};
  for (const Settings& s : sized(bases, {{8, 24, 1}})) {
    for (const int stages : {2, 3}) {
      all[name("fom", s, "1/", stages)] = [=](const Judge& judge) {
        return judge.best(s, filtered, [=](const Settings& own) { return full(own, stages); });
      };
    }
  }
  return all;
}

/// All entries are made before any is timed.
void time_entry(benchmark::State& state, const std::string& name) {
  static const std::map<std::string, Entry> entries = [] {
    std::map<std::string, Entry> made;
    for (const auto& [key, make] : makers()) made[key] = make(shared_judge());
    return made;
  }();
  const Entry& entry = entries.at(name);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(entry.work());
  state.counters = entry.counters;
}

[[maybe_unused]] const bool added = [] {
  for (const auto& maker : makers())
    benchmark::RegisterBenchmark(maker.first.c_str(), time_entry, maker.first);
  const auto error_of = [](const Fields& fields) { return shared_judge().error_of(fields); };
  for (const int inverse_target : sized<std::vector<int>>({100, 200}, {100})) {
    bench::add_refined("landau_2d/coarse", landau(queried, {8, 16, 1, 6}), 1, inverse_target,
                       error_of);
  }
  return true;
}();

}  // namespace
