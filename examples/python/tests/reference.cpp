// The C++ side of test_against_cpp.py. It prints the fields of its own runs, and of runs that it
// takes over from Python's files in the present folder, where it also leaves files of its own.
#include <cmath>
#include <cstdio>
#include <numbers>

#include <kinrom/io/hdf5.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/training/trainer.hpp>

namespace {

using kinrom::Fourier, kinrom::Hermite, kinrom::Legendre, kinrom::Vector;
using Split = kinrom::Fom<1, Legendre, Fourier, kinrom::Splitting4>;
using Plane = kinrom::Product<Hermite, Hermite>;

constexpr double length = 4 * std::numbers::pi;

template <class Solver>
void show(const char* name, Solver solver, double until) {
  solver.advance_to(until);
  std::printf("%s", name);
  for (const double value : solver.electric_field()) std::printf(" %.17g", value);
  std::printf("\n");
}

kinrom::Problem<2> driven(double ripple) {
  const kinrom::Driver driver{[](const Vector& x) { return Vector(std::sin(x[0] / 2), 0, 0); },
                              [](double t) { return 0.02 * std::cos(1.3 * t); }};
  return {{length, 16},
          {{{-1, 1, {16, 1.5, 0.1}, 3, kinrom::Maxwellian{0.9, 1.1, 0.2, ripple, 2}, {0.05}, true},
            {2, 7, {8, 0.7}, 1, kinrom::Maxwellian{0.45, 0.5}}}},
          {.drivers = {driver}}};
}

/// The beam is narrow and the edge is sharp, so it is projected adaptively.
double bump(double x, double v) {
  const double beam = v > 2.1 && v < 2.9 ? 0.01 : 0;
  return (1 + 0.05 * std::cos(x / 2)) * (0.4 * std::exp(-v * v / 2) + beam);
}

kinrom::Problem<2, Plane> magnetized() {
  const auto f = [](const Vector& x, const Vector& v) {
    return (1 + 0.1 * std::cos(x[0] / 2 + x[1])) * std::exp(-v[0] * v[0] / 2 - v[1] * v[1]) / 4;
  };
  const kinrom::LocalMaxwellian ions{
      [](const Vector& x) { return 1 + 0.1 * std::sin(x[1]); },
      [](const Vector& x) { return Vector(0.1 * std::cos(x[1]), 0.05, 0); },
      {1, 0.9, 1}};
  const Plane basis{Hermite{6}, Hermite{8, 1.1}};
  return {{length, 6, {length / 2, 4}},
          {{{.basis = basis, .initial = f}, {1, 4, basis, 0, ions}}},
          {.light_speed = 2,
           .background = {0, 0, 0.3},
           .magnetic = [](const Vector& x) { return Vector(0, 0, 0.01 * std::cos(x[0] / 2)); },
           .electric = [](const Vector& x) { return Vector(0.02 * std::sin(x[1]), 0, 0); }}};
}

}  // namespace

int main() {
  const kinrom::ImplicitMidpoint step{0.1};
  show("driven", kinrom::Fom<2>(driven(0.1), step), 2);

  kinrom::Trainer<2> trainer({.rank = 8, .window = 1, .norm = kinrom::Norm::distribution});
  kinrom::Fom<2>(driven(0.1), step).advance_to(2, trainer);
  kinrom::save(trainer.model(), "cpp_model.h5");
  show("reduced", kinrom::Rom<2>(driven(0.09), step, trainer.model()), 2);

  Split split({{length, 8}, {{{.basis = {48, -6, 7}, .initial = bump}}}}, {0.25});
  split.advance_to(1);
  kinrom::save(split, "cpp_split.h5");
  show("split", split, 2);

  using Gauss = kinrom::Fom<2, Plane, Fourier, kinrom::GaussLegendre4>;
  show("magnetized", Gauss(magnetized(), {0.1}), 0.5);

  const auto model = kinrom::load<kinrom::ReducedModel<2>>("python_model.h5");
  show("python_model", kinrom::Rom<2>(driven(0.09), step, model), 2);
  show("python_split", kinrom::load<Split>("python_split.h5"), 2);
  auto resumed = kinrom::load<kinrom::Fom<2>>("python_driven.h5");
  resumed.attach_drivers(driven(0.1).fields.drivers);
  show("python_driven", resumed, 2);
}
