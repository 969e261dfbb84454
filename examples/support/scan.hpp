// A scan of one parameter: a model from a few full runs, held against others that it has not seen.
#pragma once

#include <algorithm>
#include <cstdio>
#include <string>

#include <kinrom/diagnostics/model_error.hpp>

#include "checks.hpp"
#include "fields.hpp"
#include "run.hpp"

namespace examples {

/// Prints a row for a reduced run beside the full one, checks it, and writes both to `folder`.
template <class Rom, class Fom>
void compare(const std::string& name, const Run<Rom>& rom, const Run<Fom>& fom, double limit,
             Checks& checks, const std::string& folder) {
  const double error = kinrom::field_error(rom.history, fom.history);
  const kinrom::Invariants change = drift(rom.history);
  const double worst = std::max(change.mass, change.energy);
  std::printf("%-16s field error %.1e, drift %.0e, unknowns %zu of %zu, %.3f s of %.2f s\n",
              name.c_str(), error, worst, rom.solver.degrees_of_freedom(),
              fom.solver.degrees_of_freedom(), rom.seconds, fom.seconds);
  checks.at_most("the field error", error, limit);
  checks.at_most("the drift of mass and energy", worst, 1e-12);
  write_energies(folder + "/full", fom.history);
  write_energies(folder + "/reduced", rom.history);
}

}  // namespace examples
