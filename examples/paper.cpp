// The data of every result figure in the paper: both cases, each with one basis for all time, at a
// range of ranks from one training.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/output.hpp"
#include "support/size.hpp"
#include "support/table.hpp"
#include "support/theory.hpp"

namespace {

using examples::label;
using examples::sized;
using examples::write;

constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.01};
constexpr std::size_t modes_shown = 7;

template <std::size_t N>
struct Study {
  const char* folder;
  const char* symbol;  ///< of the parameter
  kinrom::Problem<N> (*problem)(double parameter);
  std::array<double, 4> training;
  std::array<double, 2> tests;  ///< one between those, one beyond
  std::size_t stride;           ///< between snapshots
  int trained_until;
  int tested_until;                  ///< for the errors and the times
  int shown_until;                   ///< for the field and the invariants
  std::array<std::size_t, 5> ranks;  ///< ascending
  std::size_t main_rank;             ///< the one that most figures show
  double allowed_error;              ///< of the density, at that rank
  double v_max;
};

constexpr Study<1> landau{
    .folder = "landau",
    .symbol = "alpha",
    .problem = [](double alpha) { return examples::landau(alpha, sized(151, 51)); },
    .training = {0.6, 0.7, 0.8, 0.9},
    .tests = {0.75, 0.5},
    .stride = sized(1, 5),
    .trained_until = 10,
    .tested_until = sized(80, 50),
    .shown_until = sized(200, 60),
    .ranks = {20, 35, 50, 80, 110},
    .main_rank = 50,
    .allowed_error = 1e-5,
    .v_max = 2.5};

constexpr Study<2> two_stream{
    .folder = "two_stream",
    .symbol = "u",
    .problem = [](double u) { return examples::two_stream(u, sized(251, 51), sized(350, 64)); },
    .training = {1.05, 1.06, 1.07, 1.08},
    .tests = {1.065, 1.09},
    .stride = 10,
    .trained_until = sized(30, 10),
    .tested_until = sized(30, 10),
    .shown_until = sized(30, 10),
    .ranks = sized<std::array<std::size_t, 5>>({60, 90, 120, 150, 180}, {10, 20, 30, 40, 50}),
    .main_rank = sized(150, 40),
    .allowed_error = 1e-3,
    .v_max = 3};

/// The singular values, and the leading modes in phase space.
template <std::size_t N>
void write_basis(const Study<N>& study, const kinrom::ReducedModel<N>& model, std::size_t species) {
  const std::string folder = label(study.folder, "/species_", species);
  write(folder + "/singular_values", model.singular_values(species));

  const Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(301, -study.v_max, study.v_max);
  const kinrom::Hermite basis = study.problem(study.tests[0]).species[species].basis;
  const auto modes = model.modes(species);
  auto mode = xt::xtensor<double, 2>::from_shape({modes.shape(1), modes.shape(2)});
  for (std::size_t i = 0; i < modes_shown; ++i) {
    std::copy_n(&modes(i, 0, 0), mode.size(), mode.data());
    write(label(folder, "/mode_", i), kinrom::phase_space(basis, mode, v));
  }
}

/// One model for each rank.
template <std::size_t N>
std::vector<kinrom::ReducedModel<N>> train(const Study<N>& study) {
  kinrom::Trainer<N> trainer({.rank = study.ranks.back()});
  for (std::size_t i = 0; i < study.training.size(); ++i) {
    const std::string folder = label(study.folder, "/training_", i);
    examples::Run fom(kinrom::Fom<N>(study.problem(study.training[i]), integrator), study.stride);
    examples::write_frame(folder + "/start", fom.solver, -study.v_max, study.v_max);
    kinrom::Progress progress(study.trained_until,
                              label("training, ", study.symbol, " = ", study.training[i]));
    fom.advance_to(study.trained_until, [&](const auto& state) {
      trainer(state);
      progress(state);
    });
    examples::write_history(folder, fom.history);
  }

  std::vector<kinrom::ReducedModel<N>> models;
  for (const std::size_t rank : study.ranks) {
    std::fprintf(stderr, "projecting on rank %zu\n", rank);
    models.push_back(trainer.model({.rank = rank}));
  }
  for (std::size_t s = 0; s < N; ++s) write_basis(study, models.back(), s);
  return models;
}

/// Runs the full model and every reduced one side by side, a unit of time at a go.
template <std::size_t N>
void test(const Study<N>& study, std::size_t index,
          const std::vector<kinrom::ReducedModel<N>>& models, examples::Table& table,
          examples::Checks& checks) {
  const std::string name = label(study.symbol, " = ", study.tests[index]);
  const std::string full = label(study.folder, "/test_", index, "/full");
  const auto reduced = [&](std::size_t r) {
    return label(study.folder, "/test_", index, "/rank_", study.ranks[r]);
  };

  const kinrom::Problem<N> problem = study.problem(study.tests[index]);
  examples::Run fom(kinrom::Fom<N>(problem, integrator));
  std::vector<examples::Run<kinrom::Rom<N>>> roms;
  roms.reserve(models.size());
  for (const auto& model : models) roms.emplace_back(kinrom::Rom<N>(problem, integrator, model));

  kinrom::Progress progress(study.tested_until, "testing, " + name);
  std::vector projection(roms.size(), Eigen::MatrixXd(study.tested_until, N));  // [t - 1, species]
  for (int t = 1; t <= study.tested_until; ++t) {
    fom.advance_to(t, progress);
    for (std::size_t r = 0; r < roms.size(); ++r) {
      roms[r].advance_to(t);
      for (std::size_t s = 0; s < N; ++s)
        projection[r](t - 1, Eigen::Index(s)) = kinrom::projection_error(models[r], fom.solver, s);
    }
    if (2 * t != study.tested_until && t != study.tested_until) continue;
    const std::string frame = t == study.tested_until ? "/end" : "/middle";
    examples::write_frame(full + frame, fom.solver, -study.v_max, study.v_max);
    for (std::size_t r = 0; r < roms.size(); ++r)
      examples::write_frame(reduced(r) + frame, roms[r].solver, -study.v_max, study.v_max);
  }

  table.add_full(name, fom);
  write(full + "/seconds", std::array{fom.seconds});
  for (std::size_t r = 0; r < roms.size(); ++r) {
    auto& rom = roms[r];
    table.add_reduced(label("rank ", study.ranks[r]), rom, fom);
    write(reduced(r) + "/seconds", std::array{rom.seconds});
    write(reduced(r) + "/error", kinrom::density_error_history(rom.history, fom.history));
    write(reduced(r) + "/projection_error", projection[r]);
    if (study.ranks[r] != study.main_rank) continue;

    checks.at_most("the density error at " + name, kinrom::density_error(rom.history, fom.history),
                   study.allowed_error);
    rom.advance_to(study.shown_until);
    examples::write_history(reduced(r), rom.history);
    if constexpr (N == 1) {
      const double theory = examples::landau_rate(study.tests[index]);
      const auto fit =
          kinrom::fit_rate(rom.history.time(), rom.history.field_amplitude(), {.until = 50});
      checks.near("reduced gamma at " + name, fit.gamma, theory, 0.02);
      write(label(study.folder, "/test_", index, "/rates"), std::array{theory, fit.gamma});
    }
  }
  fom.advance_to(study.shown_until);
  examples::write_history(full, fom.history);
}

template <std::size_t N>
void run(const Study<N>& study, examples::Table& table, examples::Checks& checks) {
  const auto models = train(study);
  for (std::size_t i = 0; i < study.tests.size(); ++i) test(study, i, models, table, checks);
  write(label(study.folder, "/training"), study.training);
  write(label(study.folder, "/trained_until"), std::array{study.trained_until});
  write(label(study.folder, "/tests"), study.tests);
  write(label(study.folder, "/ranks"), study.ranks);
  write(label(study.folder, "/main_rank"), std::array{study.main_rank});
}

}  // namespace

int main() {
  examples::Table table;
  examples::Checks checks;
  run(landau, table, checks);
  auto rates = landau.training;
  for (double& value : rates) value = examples::landau_rate(value);
  write("landau/training_rates", rates);
  run(two_stream, table, checks);

  table.print();
  table.check_conservation(checks);
  return checks.status();
}
