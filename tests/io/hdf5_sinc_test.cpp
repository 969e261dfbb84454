// Files of runs on Sinc. They hold a solver's modes, so the stored ones also pin the weight that
// defines those. They are at t = 1, and are never written again.
#include <kinrom/io/hdf5.hpp>

#include "sinc_cases.hpp"
#include "support.hpp"

namespace io_test::sinc {
namespace {

template <class Solver>
Eigen::VectorXd values_at(Solver solver, double time) {
  solver.advance_to(time);
  const xt::xtensor<double, 2> f = solver.coefficients(0);
  return Eigen::Map<const Eigen::VectorXd>(f.data(), std::ssize(f));
}

// A reduced run is stored without its full-size modes, so it has a field but no f.
template <class Solver>
Eigen::VectorXd field_at(Solver solver, double time) {
  solver.advance_to(time);
  return solver.electric_field();
}

TEST_CASE("runs on Sinc go on from new files, and from the stored ones") {
  const Scratch scratch;
  Full full(drifting_wave(), rule);
  Reduced reduced(drifting_wave(), rule, own_model());
  full.advance_to(1);
  reduced.advance_to(1);
  save(full, scratch / "fom.h5");
  save(reduced, scratch / "rom.h5");
  const Eigen::VectorXd expected = values_at(full, 2);
  CHECK((values_at(kinrom::load<Full>(scratch / "fom.h5"), 2) == expected));
  CHECK((field_at(kinrom::load<Reduced>(scratch / "rom.h5"), 2) == field_at(reduced, 2)));

  const fs::path stored = fs::path(KINROM_TEST_DATA) / "sinc";
  CHECK((values_at(kinrom::load<Full>(stored / "fom.h5"), 2) - expected).norm() < 1e-12);
  const Eigen::VectorXd field = field_at(full, 2);
  // A reduced step differs from a full one in the splitting's own error, and in what wraps round.
  CHECK((field_at(kinrom::load<Reduced>(stored / "rom.h5"), 2) - field).norm() <
        1e-3 * field.norm());
}

}  // namespace
}  // namespace io_test::sinc
