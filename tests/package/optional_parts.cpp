// Succeeds if kinrom::hdf5 and kinrom::mpi supply headers and libraries that belong together.
#include <hdf5.h>
#include <mpi.h>

#include <cstdlib>
#include <kinrom/io/hdf5.hpp>
#include <kinrom/parallel/mpi.hpp>

int main() {
  unsigned major = 0;
  unsigned minor = 0;
  unsigned release = 0;
  H5get_libversion(&major, &minor, &release);
  int version = 0;
  int subversion = 0;
  MPI_Get_version(&version, &subversion);
  const bool matched = major == H5_VERS_MAJOR && minor == H5_VERS_MINOR && version == MPI_VERSION;
  return matched ? EXIT_SUCCESS : EXIT_FAILURE;
}
