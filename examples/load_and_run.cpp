// Loads the model that train_and_save.cpp wrote, and finds damping rates with no full-order run.
#include <cstdio>
#include <kinrom/io/hdf5.hpp>
#include <kinrom/rom.hpp>

#include "support/cases.hpp"
#include "support/checks.hpp"
#include "support/output.hpp"
#include "support/theory.hpp"

int main() {
  // [load]
  const auto model = kinrom::load<kinrom::ReducedModel<1>>("landau_light.h5");
  // [/load]

  examples::Checks checks;
  for (const double alpha : {0.55, 0.65, 0.75}) {
    kinrom::Rom<1> rom(examples::landau(alpha), {.dt = 0.01}, model);
    kinrom::Recorder history;
    rom.advance_to(30, history);
    const auto fit = kinrom::fit_rate(history.time(), history.field_amplitude(), {.from = 5});
    checks.near(examples::label("gamma at alpha = ", alpha), fit.gamma,
                examples::landau_rate(alpha), 0.02);

    // [trust]
    std::printf("  error indicator %.1e\n", rom.error_indicator());
    for (const auto& [trained, value] : rom.extrapolations()) {
      std::printf("  %s = %g is outside the training range, %g to %g\n", trained.name.c_str(),
                  value, trained.min, trained.max);
    }
    // [/trust]
  }
  return checks.status();
}
