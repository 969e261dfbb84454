// Every version must open the files in tests/data/format_1. They hold the cases of
// stored_cases.hpp, the runs at t = 0.75, and are never written again.
#include <kinrom/io/hdf5.hpp>

#include <kinrom/io/npy.hpp>

#include "stored_cases.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::load;

fs::path fixture(const char* name) { return fs::path(KINROM_TEST_DATA) / "format_1" / name; }

template <class Array>
double distance(const Array& a, const Array& b) {
  REQUIRE(a.size() == b.size());
  using View = Eigen::Map<const Eigen::VectorXd>;
  const auto size = Eigen::Index(a.size());
  return (View(a.data(), size) - View(b.data(), size)).lpNorm<Eigen::Infinity>();
}

Fom<2> beams_at(double time) {
  Fom<2> solver(beams(), small_step);
  solver.advance_to(time);
  return solver;
}

/// From the beams' Maxwellians. The field of a ripple q n a cos(k x) has the amplitude
/// q n a / kappa, with the stencil's kappa = sin(k dx) / dx.
void check_beam_invariants(const kinrom::Invariants& found) {
  const double dx = two_pi / 10;
  const double first = 0.5 * 0.1 * dx / std::sin(dx);
  const double second = 1.25 * 0.5 * 0.05 * dx / std::sin(2 * dx);
  const double kinetic = 0.25 * (1.21 + 0.125) + 0.5 * (1.21 + 0.28125);
  CHECK(std::abs(found.mass / two_pi - 1.5) < 1e-12);
  CHECK(std::abs(found.momentum / two_pi - 0.55) < 1e-12);
  CHECK(std::abs(found.energy / two_pi - kinetic - (first * first + second * second) / 4) < 1e-12);
}

/// The bound is the training's tolerance times the size of the ripple.
void check_beam_rom(Rom<2> rom) {
  rom.advance_to(1.5);
  check_beam_invariants(rom.invariants());
  const Fom<2> fom = beams_at(1.5);
  CHECK(distance(rom.electric_field(), fom.electric_field()) < 1e-5);
  if (rom.model().has_modes()) CHECK(distance(rom.coefficients(1), fom.coefficients(1)) < 1e-5);
}

TEST_CASE("format 1: models") {
  for (const bool modes : {true, false}) {
    const auto model = load<ReducedModel<2>>(fixture(modes ? "model.h5" : "model_no_modes.h5"));
    CHECK(model.has_modes() == modes);
    CHECK(model.windows() == 3);
    CHECK(model.ranges().front().max == 1.5);
    check_beam_rom(Rom<2>(beams(), small_step, model));
  }
  WaveRom rom(wave(), gauss_step, load<WaveModel>(fixture("model_legendre.h5")));
  WaveFom fom(wave(), gauss_step);
  rom.advance_to(1);
  fom.advance_to(1);
  CHECK(distance(rom.coefficients(0), fom.coefficients(0)) < 1e-5);
}

TEST_CASE("format 1: checkpoints") {
  auto fom = load<Fom<2>>(fixture("fom.h5"));
  CHECK(fom.time() == 0.75);
  CHECK(fom.steps() == 12);
  CHECK(fom.local_residuals(1)->energy.lpNorm<Eigen::Infinity>() < 1e-11);
  fom.advance_to(1.5);
  check_beam_invariants(fom.invariants());
  CHECK(distance(fom.coefficients(0), beams_at(1.5).coefficients(0)) < 1e-10);

  auto rom = load<Rom<2>>(fixture("rom.h5"));
  CHECK(rom.steps() == 12);
  rom.attach_modes(load<ReducedModel<2>>(fixture("model.h5")));
  check_beam_rom(rom);
}

TEST_CASE("format 1: a trainer in mid-run") {
  auto trainer = load<Trainer<2>>(fixture("trainer.h5"));
  CHECK(trainer.options() == beam_training);
  observe(load<Fom<2>>(fixture("fom.h5")), 1.5, trainer);
  const auto model = trainer.model();
  CHECK(distance(model.singular_values(0, 1), beam_model().singular_values(0, 1)) < 1e-10);
  check_beam_rom(Rom<2>(beams(), small_step, model));
}

TEST_CASE("format 1: a series, which can be resumed, and a NumPy array") {
  const Scratch scratch;
  fs::copy_file(fixture("series.h5"), scratch / "series.h5");
  auto fom = load<Fom<2>>(fixture("fom.h5"));
  fom.advance_to(1, kinrom::FileRecorder(scratch / "series.h5", fom, {2, 4, true, true}));
  const auto series = kinrom::detail::read_hdf5(scratch / "series.h5", "series");
  for (std::size_t i = 0; i < 9; ++i) {
    const auto value = [&](const char* name) { return series.array(name, {9}).values()[i]; };
    CHECK(value("series/time") == 0.125 * double(i));
    check_beam_invariants({value("series/mass"), value("series/momentum"), value("series/energy")});
  }
  const auto density = series.array("frames/0/density", {5, 10}).values();
  for (std::size_t j = 0; j < 10; ++j) {
    CHECK(std::abs(density[j] - 0.5 * (1 + 0.1 * std::cos(two_pi * double(j) / 10))) < 1e-14);
  }

  const auto coefficients = kinrom::read_npy<2>(fixture("coefficients.npy"));
  CHECK(coefficients.shape(0) == 8);
  CHECK(distance(coefficients, beams_at(0.75).coefficients(1)) < 1e-10);
}

}  // namespace
}  // namespace io_test
