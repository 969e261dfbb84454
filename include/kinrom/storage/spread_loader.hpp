// Where MPI and HDF5 meet: either header may come first, and each works without the other.
#pragma once

#include <concepts>

namespace kinrom::detail {

/// <kinrom/io/hdf5.hpp> gives that of a Fom a load(ranks, path).
template <class Object>
struct SpreadLoader {
  static_assert(!std::same_as<Object, Object>,
                "kinrom: mpi::load() reads only an mpi::Fom, and needs <kinrom/io/hdf5.hpp>");
};

}  // namespace kinrom::detail
