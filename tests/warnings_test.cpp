// What is allowed, but is seldom meant, gets a warning.
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

#include <kinrom/warnings.hpp>

#include "support/runs.hpp"

namespace kinrom::test {
namespace {

/// A line for each.
template <class Action>
std::string warnings_during(const Action& action) {
  std::string heard;
  set_warning_handler([&](std::string_view message) { heard.append(message) += '\n'; });
  action();
  set_warning_handler({});
  return heard;
}

TEST_CASE("a field with no component that acts names the one that would") {
  const auto said_of = [](const Fields& fields, std::size_t velocity_axes) {
    return warnings_during([&] { detail::warn_of_idle_fields(fields, {1, 8}, velocity_axes); });
  };
  const auto across = [](const kinrom::Vector& x) { return kinrom::Vector(0, std::sin(x[0]), 0); };
  CHECK(said_of({.background = {1, 0, 0}}, 2) ==
        "kinrom: fields.background has no effect. With two velocity axes only the component z of B "
        "acts: write (0, 0, B)\n");
  CHECK(said_of({.background = {0, 0, 1}}, 1).starts_with("kinrom: fields.background has no"));
  CHECK(said_of({.magnetic = across}, 2).starts_with("kinrom: fields.magnetic has no"));
  CHECK(said_of({.electric = {0, 0, 1}}, 2).starts_with("kinrom: fields.electric has no"));
  CHECK(said_of({.background = {1, 0, 1}, .electric = across}, 2).empty());
  CHECK(said_of({.background = {1, 0, 0}}, 3).empty());

  Problem<1> problem = wave();
  const auto steady = [](double /*t*/) { return 1.0; };
  problem.fields.drivers = {{{1, 1, 0}, steady}, {across, steady}};
  CHECK(warnings_during([&] { Fom<1>(problem, {0.01}).step(); }) ==
        "kinrom: fields.drivers[1].shape has no effect. With one velocity axis only the component "
        "x of E acts: write (E, 0, 0)\n");
}

TEST_CASE("a recorder warns when its time goes back, and keeps both runs") {
  Recorder history;
  const auto run = [&] { Fom<1>(wave(), {0.25}).advance_to(0.5, history); };
  CHECK(warnings_during(run).empty());
  CHECK(warnings_during(run) ==
        "kinrom: a Recorder's time goes back from t = 0.5 to 0. It keeps the earlier states too: "
        "give each run a new Recorder\n");
  CHECK(history.size() == 6);
}

}  // namespace
}  // namespace kinrom::test
