// Trains a model on 3D3V runs that are each spread over all MPI ranks, for cluster_query.cpp to
// use.
#include <cstdio>
#include <kinrom/io/hdf5.hpp>
#include <kinrom/io/npy.hpp>
#include <kinrom/parallel/mpi.hpp>

#include "support/cluster.hpp"

int main(int argc, char** argv) {
  using namespace examples::cluster;
  int level = 0;
  int rank = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);

  // [train]
  using Fom = kinrom::mpi::Fom<1, Basis, kinrom::Fourier, kinrom::ForceGradient>;
  kinrom::Trainer<1, Basis, kinrom::Fourier> trainer({.rank = 16, .window = 2.0});
  for (const double amplitude : {0.05, 0.1}) {
    Fom fom(MPI_COMM_WORLD, problem(amplitude), integrator);
    fom.advance_to(until, trainer);
  }
  const auto model = trainer.model();  // on every rank
  if (rank == 0) kinrom::save(model, "cluster.h5");
  // [/train]

  // A run between the two, to hold the model against.
  Fom fom(MPI_COMM_WORLD, problem(unseen_amplitude), integrator);
  kinrom::Recorder history;
  fom.advance_to(until, history);
  if (rank == 0) {
    kinrom::write_npy(history.field_amplitude(), "field_amplitude.npy");
    std::printf("Trained on runs of %zu unknowns\n", fom.degrees_of_freedom());
  }
  MPI_Finalize();
}
