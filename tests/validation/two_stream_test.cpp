// The two-stream study of Issan et al., at full size. Each full run is made once.
#include <map>
#include <string>

#include "support/reference.hpp"
#include "support/report.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("the paper's two-stream study") {
  std::map<double, Recorder> full;
  Trainer<2> single_trainer({.rank = 150});
  Trainer<2> window_trainer({.rank = 20, .window = 1.0});
  for (const double u : {1.05, 1.06, 1.07, 1.08}) {
    Fom<2>(two_stream(u), {0.01}).advance_to(30, every(10, [&](const Fom<2>& fom) {
                                               single_trainer(fom);
                                               window_trainer(fom);
                                               full[u](fom);
                                             }));
  }
  Fom<2> fom(two_stream(1.065), {0.01});
  CHECK(fom.degrees_of_freedom() == 175700);
  report_below("two-stream, u = 1.065, FOM field against the reference",
               reference_error("two_stream_1.065", fom, every(10, full[1.065])), 1e-9);
  full[1.09] = record(Fom<2>(two_stream(1.09), {0.01}), 30, 10);

  const auto single = single_trainer.model();
  const auto windowed = window_trainer.model();
  CHECK(windowed.windows() == 30);
  for (const std::size_t s : {0, 1}) {
    const Vector sigma = single.singular_values(s);
    REQUIRE(sigma.size() == 150);
    report_near(text("two-stream, beam ", s, ", sigma_150 / sigma_1"), sigma[149] / sigma[0],
                1.2e-6, 0.05);
  }

  const std::map<double, double> batch_errors{{1.065, 9.6e-5}, {1.09, 3.0e-4}};  // of an exact POD
  for (const double u : {1.05, 1.065, 1.09}) {
    const std::string name = text("two-stream, u = ", u);
    Rom<2> rom(two_stream(u), {0.01}, single);
    CHECK(rom.degrees_of_freedom() == 1806);
    const Recorder one_basis = record(rom, 30, 10);
    const Recorder windows = record(Rom<2>(two_stream(u), {0.01}, windowed), 30, 10);
    const double error = density_error(one_basis, full[u]);
    if (batch_errors.contains(u)) {
      report_near(name + ", density error, rank 150", error, batch_errors.at(u), 0.05);
    } else {
      report_below(name + ", density error, rank 150", error, 1e-3);
    }
    report_below(name + ", density error, windows", density_error(windows, full[u]), 1e-3);
    report_below(name + ", FOM drift", Drift(full[u]).worst(), 1e-12);
    report_below(name + ", drift, rank 150", Drift(one_basis).worst(), 1e-12);
    report_below(name + ", drift, windows", Drift(windows).worst(), 1e-12);
  }
}

TEST_CASE("the paper's two-stream grid runs and reduces at dt = 0.2") {
  Fom<2> fom(two_stream(1.065), {0.2});
  Trainer<2> trainer({.window = 5.0});
  Recorder full;
  fom.advance_to(30, [&](const Fom<2>& state) {
    trainer(state);
    full(state);
  });
  CHECK(fom.iterations().newton_steps == 150);
  report_below("two-stream, dt = 0.2, FOM drift", Drift(full).worst(), 1e-11);

  const Recorder reduced = record(Rom<2>(two_stream(1.065), {0.2}, trainer.model()), 30);
  report_below("two-stream, dt = 0.2, ROM drift", Drift(reduced).worst(), 1e-11);
  report_below("two-stream, dt = 0.2, density error", density_error(reduced, full), 1e-3);
}

}  // namespace
}  // namespace kinrom::test
