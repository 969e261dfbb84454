// Trains a model of Landau damping and saves it, for load_and_run.cpp to use.
#include <cstdio>
#include <filesystem>
#include <kinrom/io/hdf5.hpp>
#include <kinrom/kinrom.hpp>

#include "support/cases.hpp"

int main() {
  // [save]
  kinrom::Trainer<1> trainer({.rank = 50});
  for (const double alpha : {0.6, 0.7, 0.8, 0.9}) {
    kinrom::Fom<1> fom(examples::landau(alpha), {.dt = 0.01});
    fom.advance_to(10, kinrom::every(5, trainer));
  }
  const kinrom::ReducedModel<1> model = trainer.model();
  kinrom::save(model, "landau.h5");
  kinrom::save(model.without_modes(), "landau_light.h5");  // small, but has no f(x, v)
  // [/save]

  for (const char* file : {"landau.h5", "landau_light.h5"})
    std::printf("Saved %s, %.0f kB\n", file, double(std::filesystem::file_size(file)) / 1e3);
}
