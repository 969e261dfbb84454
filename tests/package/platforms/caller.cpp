// A user's own loops beside calls of kinrom. GCC must still vectorise them, which it does not if a
// function that they wait for is marked cold.
#include <kinrom/fom.hpp>

void after_a_solver(const kinrom::Problem<1>& problem, double* values, int count) {
  const kinrom::Fom<1> solver(problem, {.dt = 0.01});
  for (int i = 0; i < count; ++i) values[i] *= values[i];
}

void after_a_fit(const xt::xtensor<double, 1>& series, double* values, int count) {
  const double gamma = kinrom::fit_rate(series, series).gamma;
  for (int i = 0; i < count; ++i) values[i] *= gamma;
}
