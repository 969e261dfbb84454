// Restart files of a run over ranks.
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

#include <kinrom/io/hdf5.hpp>

#include "io/support.hpp"
#include "spread.hpp"

namespace kinrom::test::spread {
namespace {

/// A file in a scratch folder of rank 0, by a name that all ranks know.
struct SharedFile {
  std::optional<io_test::Scratch> folder;
  std::filesystem::path path;

  SharedFile() {
    std::string name = own_rank() == 0 ? (folder.emplace() / "run.h5").string() : "";
    name.resize(4096);
    MPI_Bcast(name.data(), int(name.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
    path = name.c_str();
  }
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  ~SharedFile() { MPI_Barrier(MPI_COMM_WORLD); }
};

template <class Solver>
void check_restarts(const auto& problem, const auto& integrator) {
  const SharedFile file;
  Solver solver(MPI_COMM_WORLD, problem, integrator);
  solver.advance_to(4 * integrator.dt);
  save(solver, file.path);
  const double until = 7 * integrator.dt;
  solver.advance_to(until);

  const auto again = [&](MPI_Comm ranks) {
    return dims::advanced(mpi::load<Solver>(ranks, file.path), until);
  };
  CHECK(difference(again(MPI_COMM_WORLD), solver) == 0);

  MPI_Comm part = MPI_COMM_NULL;  // the last rank, and all the others
  MPI_Comm_split(MPI_COMM_WORLD, is_last_rank() ? 1 : 0, 0, &part);
  CHECK(difference(again(part), solver) < 1e-11);
  MPI_Comm_free(&part);

  const auto plain = load<Solver>(file.path);
  CHECK(difference(dims::advanced(plain, until), solver) < 1e-11);
  if (own_rank() == 0) save(plain, file.path);
  CHECK(difference(again(MPI_COMM_WORLD), solver) < 1e-11);
}

}  // namespace

TEST_CASE("a restart file opens on any number of ranks, and in a plain Fom") {
  const Warnings quiet;
  check_restarts<LineFom>(line(), ImplicitMidpoint{0.05});
  check_restarts<MaxwellFom>(maxwell(), ImplicitMidpoint{0.1});
  check_restarts<PlaneFom>(plane(plane_grids[1]), ForceGradient{0.5});
}

TEST_CASE("a model from runs over ranks is an ordinary file") {
  const SharedFile file;
  Trainer<2> trainer({.rank = 3});
  auto problem = line();
  problem.species[0].basis.alpha = 0.55;  // so that a start needs modes
  LineFom(MPI_COMM_WORLD, problem, {0.05}).advance_to(0.5, trainer);
  const auto model = trainer.model();
  if (rank_count() > 1) CHECK_REFUSES(save(trainer, file.path), "save its model()");
  if (own_rank() != 0) return;
  save(model, file.path);
  const auto small = load<ReducedModel<2>>(file.path, {.modes = rank_count() == 1});
  CHECK(difference(dims::advanced(Rom<2>(problem, {0.05}, small), 0.5),
                   dims::advanced(Rom<2>(problem, {0.05}, model), 0.5)) < 1e-12);
}

TEST_CASE("a file that cannot be written or read is an error on all ranks") {
  const SharedFile file;
  LineFom solver(MPI_COMM_WORLD, line(), {0.05});
  CHECK_THROWS_AS(mpi::load<LineFom>(MPI_COMM_WORLD, file.path), FileError);
  CHECK_THROWS_AS(save(solver, file.path / "no" / "folder.h5"), FileError);
  save(solver, file.path);
  CHECK_THROWS_AS(mpi::load<MaxwellFom>(MPI_COMM_WORLD, file.path), FileError);

  solver.step();
  {
    const io_test::FullDisk disk(std::filesystem::file_size(file.path) / 2);
    CHECK_THROWS_AS(save(solver, file.path), FileError);
  }
  CHECK(mpi::load<LineFom>(MPI_COMM_WORLD, file.path).steps() == 0);

  if (own_rank() == 0) {
    CHECK(file.folder->files() == 1);
    std::fstream bytes(file.path, std::ios::in | std::ios::out | std::ios::binary);
    bytes.seekp(-3000, std::ios::end) << "damage";
  }
  CHECK_THROWS_AS(mpi::load<LineFom>(MPI_COMM_WORLD, file.path), FileError);
}

}  // namespace kinrom::test::spread
