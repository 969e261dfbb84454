// The paper's study of the two-stream instability. A model with a small basis for each unit of time
// is trained on four drifts, and predicts one between them and one beyond.
#include <array>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>

#include "support/cases.hpp"
#include "support/output.hpp"
#include "support/size.hpp"
#include "support/table.hpp"

constexpr std::size_t points = examples::sized(251, 51);
constexpr std::size_t modes = examples::sized(350, 64);
constexpr double until = examples::sized(30, 20);
constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.01};
constexpr std::array training_drifts{1.05, 1.06, 1.07, 1.08};
constexpr std::array test_drifts{1.065, 1.09};

int main() {
  const examples::Stopwatch training;
  // [train]
  kinrom::Trainer<2> trainer({.rank = 20, .window = 1.0});
  for (const double u : training_drifts) {
    kinrom::Fom<2> fom(examples::two_stream(u, points, modes), integrator);
    kinrom::Progress progress(until, examples::label("training, u = ", u));
    fom.advance_to(until, kinrom::every(10, [&](const auto& state) {
                     trainer(state);
                     progress(state);
                   }));
  }
  const kinrom::ReducedModel<2> model = trainer.model();
  // [/train]
  std::fprintf(stderr, "Trained %zu windows in %.1f s, the %zu full runs included.\n",
               model.windows(), training.seconds(), training_drifts.size());

  examples::Table table;
  examples::Checks checks;
  for (std::size_t i = 0; i < test_drifts.size(); ++i) {
    const double u = test_drifts[i];
    const kinrom::Problem<2> problem = examples::two_stream(u, points, modes);
    examples::Run rom(kinrom::Rom<2>(problem, integrator, model));
    examples::Run fom(kinrom::Fom<2>(problem, integrator));
    rom.advance_to(until, kinrom::Progress(until, examples::label("reduced, u = ", u)));
    fom.advance_to(until, kinrom::Progress(until, examples::label("full, u = ", u)));
    table.add_full(examples::label("u = ", u), fom);
    table.add_reduced("reduced", rom, fom);
    checks.at_most("the density error", kinrom::density_error(rom.history, fom.history), 1e-3);

    const auto folder = examples::label("test_", i);
    examples::write_history(folder + "/full", fom.history);
    examples::write_history(folder + "/reduced", rom.history);
    examples::write_frame(folder + "/full/end", fom.solver, -3, 3);
    examples::write_frame(folder + "/reduced/end", rom.solver, -3, 3);
    examples::write(folder + "/error", kinrom::density_error_history(rom.history, fom.history));
  }
  examples::write("tests", test_drifts);

  table.print();
  table.check_conservation(checks);
  return checks.status();
}
