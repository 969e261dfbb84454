// Where a test stands in MPI_COMM_WORLD.
#pragma once

#include <mpi.h>

namespace kinrom::test {

inline int own_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

inline int rank_count() {
  int count = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &count);
  return count;
}

inline bool is_last_rank() { return own_rank() == rank_count() - 1; }

}  // namespace kinrom::test
