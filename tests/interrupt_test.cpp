// A callback that throws, as one does on Ctrl-C, must leave a run that goes on as if it had not.
#include <cmath>
#include <cstddef>
#include <stdexcept>

#include "support/split_runs.hpp"

namespace kinrom::test {
namespace {

struct Interrupt {};

/// Throws at the call of this number.
struct Fuse {
  std::size_t left = minus_one;

  void burn() {
    if (left-- == 0) throw Interrupt{};
  }
};

/// Its driver also checks that it is asked only for times within the run.
Problem<3> interruptible(Fuse& fuse, double until) {
  Problem<3> problem = mixture();
  problem.fields.drivers = {
      {[](const kinrom::Vector& x) { return kinrom::Vector(std::cos(2 * pi * x[0] / 11), 0, 0); },
       [&fuse, until](double t) {
         if (t < 0 || t > until) throw std::out_of_range("a time outside the run");
         fuse.burn();
         return 0.2 * std::sin(3 * t + 1);
       }}};
  return problem;
}

/// Interrupts make() at every call of the driver in turn.
template <class Make>
void check_every_interrupt(Fuse& fuse, double until, const Make& make) {
  fuse = {};
  auto unbroken = make();
  const std::size_t before = fuse.left;
  unbroken.advance_to(until);
  const std::size_t calls = before - fuse.left;
  REQUIRE(calls > 3);
  for (std::size_t call = 0; call < calls; ++call) {
    CAPTURE(call);
    fuse = {};
    auto solver = make();
    fuse = {call};
    CHECK_THROWS_AS(solver.advance_to(until), Interrupt);
    solver.advance_to(until);
    CHECK(solver.steps() == unbroken.steps());
    CHECK(gap(solver.electric_field(), unbroken.electric_field()) < 1e-10);  // of implicit solves
    CHECK(gap(solver.supplied().energy, unbroken.supplied().energy) < 1e-9);
  }
}

TEST_CASE_TEMPLATE("a driver may throw at any call", Integrator, Splitting4, ForceGradient,
                   ImplicitMidpoint, RungeKutta4) {
  constexpr double until = 0.3;  // which three steps of 0.1 overshoot, by round-off
  Fuse fuse;
  check_every_interrupt(fuse, until, [&] {
    return SplitFom<3, Hermite, Integrator>(interruptible(fuse, until), {0.1});
  });

  fuse = {};
  const auto model = model_of(interruptible(fuse, 1), until, {.rank = 6, .window = 0.1});
  check_every_interrupt(fuse, until, [&] {
    return SplitRom<3, Hermite, Integrator>(interruptible(fuse, until), {0.1}, model);
  });
}

}  // namespace
}  // namespace kinrom::test
