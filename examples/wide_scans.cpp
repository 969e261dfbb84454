// Studies in which one basis in the paper's norm blows up or is wholly wrong, each held against
// full runs that it has not seen. They take some ten minutes of one core; arguments pick by name.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <numbers>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "support/cases.hpp"
#include "support/checks.hpp"
#include "support/scans.hpp"

namespace {

using examples::sized;
using Point = std::array<double, 3>;  ///< in the unit cube

struct Scan {
  std::string name;
  std::vector<std::size_t> counts;  ///< of candidates along each parameter
  double until;
  std::size_t most_runs;
  std::size_t tests = 15;
  double dt = 0.05;
  bool reachable = true;  ///< if not, the atlas must only say how far off it is
};

/// A small run takes one corner of it, at the same spacing.
std::vector<Point> lattice(const std::vector<std::size_t>& counts) {
  std::vector<Point> points(1);
  for (std::size_t axis = 0; axis < counts.size(); ++axis) {
    const auto count = sized<std::size_t>(counts[axis], 3);
    const std::size_t before = points.size();
    for (std::size_t i = before; i < before * count; ++i) {
      const std::size_t index = i / before;
      points.push_back(points[i % before]);
      points.back()[axis] = double(index) / double(counts[axis] - 1);
    }
  }
  return points;
}

/// The middles of cells: spread evenly along the first parameter, and at random along the others.
std::vector<Point> unseen(const Scan& scan) {
  std::mt19937 random;
  std::vector<Point> points(sized<std::size_t>(scan.tests, 2));
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t axis = 0; axis < scan.counts.size(); ++axis) {
      const std::size_t cells = sized<std::size_t>(scan.counts[axis], 3) - 1;
      const std::size_t cell = axis == 0 ? i * (cells - 1) / (points.size() - 1) : random() % cells;
      points[i][axis] = (double(cell) + 0.5) / double(scan.counts[axis] - 1);
    }
  }
  return points;
}

struct Studies {
  std::set<std::string> wanted;
  std::set<std::string> unknown = wanted;
  examples::Checks checks{};

  bool wants(const std::string& name) {
    unknown.erase(name);
    return wanted.empty() || wanted.contains(name);
  }

  template <class Family>
  void scan(const Scan& scan, const Family& family) {
    if (!wants(scan.name)) return;
    const kinrom::ImplicitMidpoint integrator{scan.dt};
    const double until = sized(scan.until, 2.0);
    std::vector<decltype(family(Point{}))> candidates;
    for (const Point& point : lattice(scan.counts)) candidates.push_back(family(point));
    const examples::Stopwatch watch;
    const auto atlas = kinrom::train_atlas<kinrom::Fourier>(candidates, integrator, until,
                                                            {.max_runs = scan.most_runs});
    const double seconds = watch.seconds();

    auto tests = candidates;  // the estimate is for them too
    for (const Point& point : unseen(scan)) tests.push_back(family(point));
    double worst = 0;
    double drift = 0;
    for (const auto& verdict : kinrom::sweep(tests, [&](const auto& problem) {
           return examples::compare(atlas.model_for(problem), problem, integrator, until);
         })) {
      worst = std::max(worst, verdict.value().error);
      drift = std::max(drift, verdict.value().drift);
    }
    const double estimate = atlas.estimated_error();
    std::printf("%-14s %3zu of %3zu run, %2zu models, %4.0f s: estimate %.1e, ", scan.name.c_str(),
                atlas.chosen().size(), candidates.size(), atlas.models(), seconds, estimate);
    std::printf("worst field error %.1e, drift %.0e\n", worst, drift);
    checks.at_most("the drift of the invariants", drift, 1e-12);
    checks.at_most("the worst error", worst, 3 * estimate);
    if (!examples::is_small) checks.at_most("the estimate", estimate, 3 * worst);
    if (!scan.reachable) return;
    checks.at_most("the estimate", estimate, 1e-2);
    checks.at_most("the worst error", worst, 1e-2);
  }

  /// The paper's four drifts in one model, tried between them. `limits` are by rank.
  template <class Stencil, class Family>
  void single(const std::string& name, const Family& family, double dt, double until, double window,
              const std::vector<std::pair<std::size_t, double>>& limits) {
    if (!wants(name)) return;
    until = sized(until, 2.0);
    kinrom::Trainer<2, kinrom::Hermite, Stencil> trainer(
        {.rank = limits.back().first, .window = window, .norm = kinrom::Norm::distribution});
    for (const double u : {1.05, 1.06, 1.07, 1.08}) {
      kinrom::Fom<2, kinrom::Hermite, Stencil>(family(u), {dt})
          .advance_to(until, kinrom::every(10, trainer));
    }
    for (const auto& [rank, limit] : limits) {
      const auto verdict = examples::compare(trainer.model({rank}), family(1.065), {dt}, until);
      std::printf("%-14s rank %2zu: field error %.1e, drift %.0e\n", name.c_str(), rank,
                  verdict.error, verdict.drift);
      checks.at_most("the field error", verdict.error, limit);
      checks.at_most("the drift of the invariants", verdict.drift, 1e-12);
    }
  }
};

}  // namespace

int main(int count, char** words) {
  using examples::beams;
  using examples::bump;
  using examples::sized;
  Studies studies{{words + 1, words + count}};

  studies.scan({"drift", {61}, 30, 30}, [](Point p) { return beams(0.8 + 0.6 * p[0]); });
  studies.scan({"amplitude", {41}, 50, 20},
               [](Point p) { return beams(1.1, 1e-3 * std::pow(100, p[0])); });
  studies.scan({"wave_number", {31}, 30, 20},
               [](Point p) { return beams(1.065, 0.1, 0.9 + 0.3 * p[0]); });
  studies.scan({"landau", {13, 13}, 30, 60, 24}, [](Point p) {
    const double speed = 0.8 + 0.4 * p[1];
    return examples::trapping(0.03 + 0.47 * p[0], speed, std::numbers::sqrt2 * speed);
  });
  studies.scan({"bump", {5, 5, 5}, 30, 30, 20, 0.1}, [](Point p) {
    return bump(0.08 + 0.04 * p[0], 4.2 + 0.6 * p[1], 0.45 + 0.1 * p[2]);
  });

  studies.scan({"few_drifts", {11}, 30, 11, 10, 0.05, false},
               [](Point p) { return beams(0.4 + p[0]); });
  studies.scan({"faint_to_large", {31}, 50, 20, 10},
               [](Point p) { return beams(1.1, 1e-4 * std::pow(1000, p[0])); });
  studies.scan({"few_bumps", {9}, 60, 12, 8, 0.1},
               [](Point p) { return bump(0.1, 4.2 + 0.6 * p[0], 0.5, 1e-5); });

  const auto fine = [](double u) { return beams(u, 0.1, 1, sized(32, 12), sized(512, 32)); };
  studies.single<kinrom::Central<6>>("many_modes", fine, 0.02, 30, 3,
                                     {{8, 1e-1}, {16, 1e-2}, {40, 1e-3}});
  const auto paper = [](double u) {
    return examples::two_stream(u, sized(251, 17), sized(350, 32));
  };
  studies.single<kinrom::Central<2>>("long_run", paper, 0.01, 60, 1, {{20, 1e-1}});

  for (const std::string& name : studies.unknown)
    std::printf("There is no study '%s'.\n", name.c_str());
  return studies.unknown.empty() ? studies.checks.status() : 2;
}
