// Compares a run with the fields in tests/data/reference.
#pragma once

#include <algorithm>
#include <fstream>
#include <sstream>
#include <string>

#include "support/checks.hpp"

namespace kinrom::test {

/// Runs through the times in the file, and returns the largest |E - E_reference|.
template <class Solver, class Observer>
double reference_error(const std::string& name, Solver& solver, Observer&& observer) {
  std::ifstream file(KINROM_TEST_DATA "/reference/" + name + ".csv");
  double worst = 0;
  int rows = 0;
  for (std::string line; std::getline(file, line); ++rows) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream values(line);
    double time = 0;
    Vector field(to_index(solver.grid().points));
    values >> time;
    for (double& value : field) values >> value;
    REQUIRE_FALSE(values.fail());
    solver.advance_to(time, observer);
    worst = std::max(worst, top(solver.electric_field() - field));
  }
  REQUIRE(rows >= 3);
  return worst;
}

}  // namespace kinrom::test
