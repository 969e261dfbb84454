// The weak Landau study of Issan et al., at full size.
#include <cmath>
#include <string>

#include "support/report.hpp"
#include "support/runs.hpp"

namespace kinrom::test {
namespace {

TEST_CASE("the paper's Landau study") {
  Trainer<1> trainer({.rank = 50});
  for (const double alpha : {0.6, 0.7, 0.8, 0.9}) {
    Fom<1>(landau(alpha), {0.01}).advance_to(10, trainer);
  }
  const auto model = trainer.model();
  const Vector sigma = model.singular_values(0);
  REQUIRE(sigma.size() == 50);
  report_near("Landau, sigma_50 / sigma_1", sigma[49] / sigma[0], 9.3e-7, 0.01);

  struct Published {
    double alpha;
    double gamma;  // to four decimals
    double density_error;
  };
  for (const Published& paper :
       {Published{0.5, -0.0366, 3.0e-6}, Published{0.75, -0.1852, 1.9e-7}}) {
    const std::string name = text("Landau, alpha = ", paper.alpha);
    Fom<1> fom(landau(paper.alpha), {0.01});
    Rom<1> rom(landau(paper.alpha), {0.01}, model);
    CHECK(fom.degrees_of_freedom() == 7550);
    CHECK(rom.degrees_of_freedom() == 503);
    const Recorder full = record(fom, 80);
    const Recorder reduced = record(rom, 80);
    const RateFit fit = fit_rate(reduced.time(), reduced.field_amplitude(), {.until = 50});
    report_near(name + ", ROM gamma", fit.gamma, paper.gamma, 5e-5 / std::abs(paper.gamma));
    report_near(name + ", ROM density error", density_error(reduced, full), paper.density_error,
                0.05);
    report_below(name + ", FOM drift", Drift(full).worst(), 1e-12);
    report_below(name + ", ROM drift", Drift(reduced).worst(), 1e-12);
  }
}

}  // namespace
}  // namespace kinrom::test
