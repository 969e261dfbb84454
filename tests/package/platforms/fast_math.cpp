// Succeeds if NaN and infinity are caught wherever they enter. It is built with -ffast-math.
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <functional>
#include <kinrom/kinrom.hpp>
#include <string_view>

namespace {

using kinrom::Fom;
using kinrom::Maxwellian;

int failures = 0;

void expect_error(std::string_view words, const std::function<void()>& action) {
  const char* outcome = "no error";
  try {
    action();
  } catch (const std::exception& error) {
    if (std::string_view(error.what()).find(words) != std::string_view::npos) return;
    std::puts(error.what());
    outcome = "another error";
  }
  std::printf("expected '%s', but there was %s\n", words.data(), outcome);
  ++failures;
}

kinrom::Problem<1> starting_from(const kinrom::InitialCondition& initial) {
  return {{12, 8}, {{{.basis = {8}, .initial = initial}}}};
}

void try_value(double bad) {
  const auto good = starting_from(Maxwellian{.perturbation = 0.1});
  const auto start = [](const kinrom::InitialCondition& initial) {
    Fom<1>(starting_from(initial), {0.1});
  };
  expect_error("dt = ", [&] { Fom<1>(good, {bad}); });
  expect_error("time = ", [&] { Fom<1>(good, {0.1}).advance_to(bad); });
  expect_error("drift = ", [&] { start(Maxwellian{.drift = bad}); });
  expect_error("perturbation = ", [&] { start(Maxwellian{.perturbation = bad}); });
  expect_error("NaN or Inf", [&] { kinrom::StreamingPod().add(Eigen::Vector2d(1, bad)); });
  expect_error("must be finite", [&] { start([&](double, double) { return bad; }); });
  expect_error("initial(0, 0) = ", [&] { start(xt::xtensor<double, 2>({8, 8}, bad)); });
  expect_error("amplitude = ", [&] { kinrom::fit_rate({0, 1, 2}, {1, bad, 1}); });
  expect_error("from = ", [&] { kinrom::fit_rate({0, 1, 2}, {1, 2, 3}, {bad, 2, false}); });
}

}  // namespace

int main() {
  for (const char* word : {"nan", "-nan", "inf"}) try_value(std::strtod(word, nullptr));

  xt::xtensor<double, 2> huge({8, 8}, 1e200);
  huge(0, 3) = 2e200;
  expect_error("failed", [&] { Fom<1>(starting_from(huge), {0.1}).step(); });

  // What is sound still runs, and keeps its mass to round-off.
  Fom<1> fom(starting_from(Maxwellian{.perturbation = 0.1}), {0.1});
  fom.advance_to(5);
  return failures == 0 && fom.steps() == 50 && std::abs(fom.density(0).mean() - 1) < 1e-13 ? 0 : 1;
}
