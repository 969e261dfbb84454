// Scans the amplitude with the model that cluster_train.cpp wrote. It needs one core, and no MPI.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <kinrom/io/hdf5.hpp>
#include <kinrom/io/npy.hpp>
#include <kinrom/rom.hpp>

#include "support/checks.hpp"
#include "support/cluster.hpp"

int main() {
  using namespace examples::cluster;
  const auto model = kinrom::load<kinrom::ReducedModel<1, Basis, kinrom::Fourier>>("cluster.h5");
  const auto field_amplitude = [&](double amplitude) {
    kinrom::Rom<1, Basis, kinrom::Fourier, kinrom::ForceGradient> rom(problem(amplitude),
                                                                      integrator, model);
    kinrom::Recorder history;
    rom.advance_to(until, history);
    return history.field_amplitude();
  };

  for (const double amplitude : {0.05, 0.06, 0.08, 0.1}) {
    const auto wave = field_amplitude(amplitude);
    std::printf("amplitude %.2f: at t = %g the wave has %.4f of its first size\n", amplitude, until,
                wave[wave.size() - 1] / wave[0]);
  }

  const auto full = kinrom::read_npy<1>("field_amplitude.npy");
  const auto reduced = field_amplitude(unseen_amplitude);
  double error = 0;
  for (std::size_t i = 0; i < full.size(); ++i)
    error = std::max(error, std::abs(reduced.at(i) - full[i]) / full[0]);
  std::printf("amplitude %.2f, not trained on: off by %.1e from the full run\n", unseen_amplitude,
              error);
  examples::Checks checks;
  checks.at_most("the error", error, 1e-2);
  return checks.status();
}
