// The paper's study of weak Landau damping. A model trained on four temperatures up to t = 10
// predicts two others, one of them outside that range, up to t = 80.
#include <array>
#include <cstddef>
#include <kinrom/kinrom.hpp>

#include "support/cases.hpp"
#include "support/output.hpp"
#include "support/table.hpp"
#include "support/theory.hpp"

// [settings]
constexpr kinrom::ImplicitMidpoint integrator{.dt = 0.01};
constexpr std::array training_alphas{0.6, 0.7, 0.8, 0.9};
constexpr double trained_until = 10;
// [/settings]
constexpr std::array test_alphas{0.75, 0.5};
constexpr double until = 80;

int main() {
  // [train]
  kinrom::Trainer<1> trainer({.rank = 50});
  for (const double alpha : training_alphas) {
    kinrom::Fom<1> fom(examples::landau(alpha), integrator);
    fom.advance_to(trained_until, trainer);
  }
  const kinrom::ReducedModel<1> model = trainer.model();
  // [/train]

  examples::Table table;
  examples::Checks checks;
  for (std::size_t i = 0; i < test_alphas.size(); ++i) {
    const double alpha = test_alphas[i];
    examples::Run fom(kinrom::Fom<1>(examples::landau(alpha), integrator));
    examples::Run rom(kinrom::Rom<1>(examples::landau(alpha), integrator, model));
    fom.advance_to(until);
    rom.advance_to(until);
    table.add_full(examples::label("alpha = ", alpha), fom);
    table.add_reduced("reduced", rom, fom);

    const auto fit =
        kinrom::fit_rate(rom.history.time(), rom.history.field_amplitude(), {.until = 50});
    const double theory = examples::landau_rate(alpha);
    checks.near(examples::label("reduced gamma at alpha = ", alpha), fit.gamma, theory, 0.02);
    checks.at_most("the density error", kinrom::density_error(rom.history, fom.history), 1e-5);

    examples::write_history(examples::label("test_", i, "/full"), fom.history);
    examples::write_history(examples::label("test_", i, "/reduced"), rom.history);
    examples::write(examples::label("test_", i, "/rates"), std::array{theory, fit.gamma});
  }
  examples::write("tests", test_alphas);
  examples::write("trained_until", std::array{trained_until});

  table.print();
  table.check_conservation(checks);
  return checks.status();
}
