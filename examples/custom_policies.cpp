// A stencil and an integrator written outside the library, used to train and run a reduced model.
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/kinrom.hpp>
#include <numbers>
#include <string_view>

#include "support/cases.hpp"
#include "support/checks.hpp"
#include "support/theory.hpp"

namespace {

// [stencil]
/// The compact scheme (g'_{j-1} + 4 g'_j + g'_{j+1}) / 6 = (g_{j+1} - g_{j-1}) / (2 dx), given by
/// what it does to a wave with theta = k dx.
struct Pade {
  static constexpr int order = 4;
  static constexpr std::string_view name = "Pade";
  static double wavenumber(double theta) { return 3 * std::sin(theta) / (2 + std::cos(theta)); }
};
static_assert(kinrom::SpatialStencil<Pade>);
// [/stencil]

// [integrator]
/// The strong-stability-preserving Runge-Kutta rule of Shu and Osher.
struct SspRk3 {
  double dt = 0;

  static constexpr int order = 3;
  static constexpr std::string_view name = "SspRk3";

  class Stepper {
   public:
    Stepper(const SspRk3& /*settings*/, kinrom::Ode& /*ode*/, const Eigen::VectorXd& first)
        : slope_(Eigen::VectorXd::Zero(first.size())) {}

    void step(kinrom::Ode& ode, const Eigen::VectorXd& now, Eigen::VectorXd& next, double h) {
      if (h * ode.spectral_radius(now) > std::numbers::sqrt3)
        throw kinrom::ConvergenceError("dt is beyond the stability limit of SspRk3");
      next = now;
      for (const double weight : {1.0, 1.0 / 4, 2.0 / 3}) {
        ode.rate(next, slope_);
        next = now + weight * (next - now + h * slope_);
      }
    }

   private:
    Eigen::VectorXd slope_;
  };
};
static_assert(kinrom::TimeIntegrator<SspRk3>);
// [/integrator]

constexpr std::size_t points = 24;
constexpr double test_alpha = 0.75;

}  // namespace

int main() {
  // [use]
  using Fom = kinrom::Fom<1, kinrom::Hermite, Pade, SspRk3>;
  using Rom = kinrom::Rom<1, kinrom::Hermite, Pade, SspRk3>;
  constexpr SspRk3 integrator{.dt = 0.01};

  kinrom::Trainer<1, kinrom::Hermite, Pade> trainer({.rank = 50});
  for (const double alpha : {0.6, 0.7, 0.8, 0.9})
    Fom(examples::landau(alpha, points), integrator).advance_to(10, kinrom::every(5, trainer));

  Rom rom(examples::landau(test_alpha, points), integrator, trainer.model());
  kinrom::Recorder reduced;
  rom.advance_to(30, reduced);
  // [/use]

  Fom fom(examples::landau(test_alpha, points), integrator);
  kinrom::Recorder full;
  fom.advance_to(30, full);

  const double error = kinrom::density_error(reduced, full);
  std::printf("%zu unknowns in place of %zu, density error %.1e\n", rom.degrees_of_freedom(),
              fom.degrees_of_freedom(), error);
  const auto fit = kinrom::fit_rate(reduced.time(), reduced.field_amplitude(), {.from = 5});
  examples::Checks checks;
  checks.near("reduced gamma", fit.gamma, examples::landau_rate(test_alpha), 0.01);
  checks.at_most("the density error", error, 1e-5);
  return checks.status();
}
