// The caller's floating-point mode is left as it was found.
#include <cfenv>
#include <cstddef>
#include <limits>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

bool has_denormals() {
  const volatile double least = std::numeric_limits<double>::min();
  const volatile double half = least / 2;
  return half * 2 == least;
}

TEST_CASE("denormals work in observers, and after steps, training and failures") {
  REQUIRE(has_denormals());
  Trainer<1> trainer;
  Fom<1>(wave(), {0.05}).advance_to(3, [&](const Fom<1>& fom) {
    CHECK(has_denormals());
    trainer(fom);
  });
  Rom<1>(wave(), {0.05}, trainer.model()).advance_to(1);
  CHECK(has_denormals());
  CHECK_THROWS_AS(Fom<1>(wave(), {1.5, 1e-30}).step(), ConvergenceError);
  CHECK(has_denormals());
}

TEST_CASE("denormals work in a driver's amplitude, which a step calls") {
  Problem<1> problem = wave();
  std::size_t calls = 0;
  problem.fields.drivers = {{{0.01, 0, 0}, [&](double t) {
                               CHECK(has_denormals());
                               ++calls;
                               return t;
                             }}};
  Fom<1>(problem, {0.05}).step();
  CHECK(calls > 0);
}

TEST_CASE("a caller's own mode stays") {
  [[maybe_unused]] const detail::FlushDenormals own;
  const bool before = has_denormals();
  Fom<1> fom(wave(), {0.05});
  std::fesetround(FE_UPWARD);
  fom.step();
  const volatile double tiny = 1e-30;
  const volatile double sum = 1 + tiny;
  std::fesetround(FE_TONEAREST);
  CHECK(sum > 1);
  CHECK(has_denormals() == before);
}

}  // namespace
}  // namespace kinrom::test
