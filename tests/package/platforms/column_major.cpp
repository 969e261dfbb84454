// Succeeds if each array that kinrom takes or gives has its entries where their indices say, in a
// program whose own arrays are column-major, as beside Fortran. It traps, too.
#define XTENSOR_DEFAULT_LAYOUT ::xt::layout_type::column_major

#include <cfenv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <kinrom/io/npy.hpp>
#include <kinrom/kinrom.hpp>
#include <numbers>
#include <vector>

namespace {

using Table = xt::xtensor<double, 2>;
static_assert(Table::static_layout == xt::layout_type::column_major);

constexpr std::size_t modes = 6;
constexpr std::size_t points = 8;
constexpr kinrom::RungeKutta4 integrator{0.0625};
using Fom = kinrom::Fom<1, kinrom::Hermite, kinrom::Central<2>, kinrom::RungeKutta4>;
using Rom = kinrom::Rom<1, kinrom::Hermite, kinrom::Central<2>, kinrom::RungeKutta4>;

int failures = 0;

void expect(const char* what, const Table& found, const auto& wanted, double tolerance = 1e-13) {
  bool holds = found.size() > 0;
  for (std::size_t i = 0; i < found.shape(0); ++i) {
    for (std::size_t j = 0; j < found.shape(1); ++j)
      holds = holds && std::abs(found(i, j) - wanted(i, j)) <= tolerance;
  }
  if (!holds) std::printf("%s: the entries are out of place\n", what);
  failures += holds ? 0 : 1;
}

void check_readings(Fom fom) {
  kinrom::Recorder history;
  std::vector<Eigen::VectorXd> fields;
  std::vector<Eigen::VectorXd> densities;
  fom.advance_to(0.25, [&](const Fom& now) {
    history(now);
    fields.push_back(now.electric_field());
    densities.push_back(now.density(0));
  });
  expect("field", history.field(), [&](auto t, auto j) { return fields[t][j]; });
  expect("density", history.density(0), [&](auto t, auto j) { return densities[t][j]; });

  const Eigen::VectorXd v = Eigen::Vector3d(-1, 0, 0.5);
  const Table c = fom.coefficients(0);
  const auto f = [&](auto j, auto k) {
    const Eigen::VectorXd functions = fom.basis(0).functions(v[k]);
    double sum = 0;
    for (std::size_t n = 0; n < modes; ++n) sum += c(n, j) * functions[Eigen::Index(n)];
    return sum;
  };
  expect("distribution", fom.distribution(0, v), f);
  expect("phase_space", kinrom::phase_space(fom.basis(0), c, v), f);
}

/// A run that comes as arrays trains a model that repeats it.
void check_training(const kinrom::Problem<1>& problem) {
  Fom fom(problem, integrator);
  std::vector<double> times;
  auto run = xt::xtensor<double, 3>::from_shape({5, modes, points});
  fom.advance_to(0.25, [&](const Fom& now) {
    const Table c = now.coefficients(0);
    for (std::size_t i = 0; i < c.size(); ++i)
      run(times.size(), i / points, i % points) = c(i / points, i % points);
    times.push_back(now.time());
  });
  kinrom::Trainer<1> trainer;
  trainer.add(problem, times, {run});
  Rom rom(problem, integrator, trainer.model());
  rom.advance_to(0.25);
  expect("a reduced run", rom.coefficients(0), fom.coefficients(0), 1e-6);
}

}  // namespace

int main(int /*count*/, char** arguments) {
  feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
  auto first = Table::from_shape({modes, points});
  for (std::size_t n = 0; n < modes; ++n) {
    for (std::size_t j = 0; j < points; ++j)
      first(n, j) =
          (n == 0 ? 1 : 0) + 0.01 * std::cos(std::numbers::pi * double(j) / 4 + double(n));
  }
  const kinrom::Problem<1> problem{{12, points}, {{{.basis = {modes}, .initial = first}}}};
  Fom fom(problem, integrator);
  expect("initial", fom.coefficients(0), first);
  check_readings(fom);
  check_training(problem);

  // Without a charge, nothing but the source changes a uniform state.
  Fom gas({{12, points}, {{{.charge = 0, .basis = {modes}}}}}, integrator);
  const Table rest = gas.coefficients(0);
  gas.attach_source(0, [](const kinrom::Stage& /*stage*/, Table& rate) {
    for (std::size_t j = 0; j < points; ++j) rate(2, j) = 1;
  });
  gas.step();
  expect("a source", gas.coefficients(0),
         [&](auto n, auto j) { return rest(n, j) + (n == 2 ? integrator.dt : 0); });
  gas.set_coefficients(0, first);
  expect("set_coefficients", gas.coefficients(0), first);

  const std::string path = std::string(arguments[0]) + ".npy";
  kinrom::write_npy(first, path);
  expect("write_npy", kinrom::read_npy<2>(path), first);
  kinrom::write_npy(Eigen::Matrix<double, 2, 3>{{0, 1, 2}, {3, 4, 5}}, path);
  expect("read_npy", kinrom::read_npy<2>(path), [](auto i, auto j) { return double(3 * i + j); });
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
