// The table that sets reduced runs beside full ones.
#pragma once

#include <cstddef>
#include <cstdio>
#include <string>
#include <vector>

#include <kinrom/diagnostics/model_error.hpp>

#include "checks.hpp"
#include "run.hpp"

namespace examples {

class Table {
 public:
  template <class Fom>
  void add_full(const std::string& name, const Run<Fom>& fom) {
    rows_.push_back(
        {name, "full", drift(fom.history), fom.solver.degrees_of_freedom(), fom.seconds});
  }

  template <class Rom, class Fom>
  void add_reduced(const std::string& model, const Run<Rom>& rom, const Run<Fom>& fom) {
    rows_.push_back({"", model, drift(rom.history), rom.solver.degrees_of_freedom(), rom.seconds,
                     kinrom::field_error(rom.history, fom.history),
                     kinrom::density_error(rom.history, fom.history)});
  }

  void print() const {
    std::printf("\n%-21s %17s %26s\n", "", "--- error of ---", "------- drift of --------");
    std::printf("%-12s %-8s %8s %8s %8s %8s %8s %9s %8s\n", "case", "model", "field", "density",
                "mass", "momentum", "energy", "unknowns", "seconds");
    for (const Row& row : rows_) {
      std::printf("%-12s %-8s ", row.name.c_str(), row.model.c_str());
      row.name.empty() ? std::printf("%8.1e %8.1e", row.field_error, row.density_error)
                       : std::printf("%17s", "");
      std::printf(" %8.1e %8.1e %8.1e %9zu %8.3f\n", row.drift.mass, row.drift.momentum,
                  row.drift.energy, row.unknowns, row.seconds);
    }
    std::puts(
        "\nField: |E - E_full| / |E_full| in the 2-norm over x and t, or that of B if larger.\n"
        "Density: the mean over x and t of |n - n_full| / n_full.\n"
        "Drift: the largest relative change; momentum, which is 0, against sqrt(2 mass energy).\n"
        "Seconds: stepping alone, at these settings, which need not be the quickest to this "
        "error.\n"
        "A large full model uses every OpenMP thread.\n");
  }

  void check_conservation(Checks& checks) const {
    for (const Row& row : rows_) {
      checks.at_most("the drift of mass, " + row.model, row.drift.mass, 1e-12);
      checks.at_most("the drift of momentum, " + row.model, row.drift.momentum, 1e-12);
      checks.at_most("the drift of energy, " + row.model, row.drift.energy, 1e-12);
    }
  }

 private:
  struct Row {
    std::string name;  ///< empty for a reduced run, which belongs to the full one above it
    std::string model;
    kinrom::Invariants drift;
    std::size_t unknowns;
    double seconds;
    double field_error = 0;
    double density_error = 0;
  };

  std::vector<Row> rows_;
};

}  // namespace examples
