# The parts that depend on what the consumer's machine has: OpenMP, kinrom::hdf5 and kinrom::mpi.
# The source tree and the installed package both run this file, so an install records none of it.

# Sets `result` to what links HDF5's C library, or to nothing.
function(kinrom_find_hdf5 result)
  set(${result} "" PARENT_SCOPE)
  if(NOT TARGET HDF5::HDF5 AND CMAKE_C_COMPILER_LOADED)
    find_package(HDF5 QUIET COMPONENTS C)
  endif()
  if(TARGET HDF5::HDF5)
    set(${result} HDF5::HDF5 PARENT_SCOPE)
    return()
  endif()
  if(CMAKE_DISABLE_FIND_PACKAGE_HDF5)
    return()
  endif()

  # FindHDF5 compiles a C file, which a project that enables only C++ cannot do.
  set(roots ${HDF5_ROOT} $ENV{HDF5_ROOT})
  find_path(KINROM_HDF5_INCLUDE_DIR hdf5.h HINTS ${roots} PATH_SUFFIXES include hdf5/serial)
  find_library(KINROM_HDF5_LIBRARY NAMES hdf5 hdf5_serial NAMES_PER_DIR
    HINTS ${roots} PATH_SUFFIXES lib lib64 hdf5/serial)
  mark_as_advanced(KINROM_HDF5_INCLUDE_DIR KINROM_HDF5_LIBRARY)
  if(KINROM_HDF5_INCLUDE_DIR AND KINROM_HDF5_LIBRARY)
    add_library(kinrom_hdf5_library UNKNOWN IMPORTED)
    set_target_properties(kinrom_hdf5_library PROPERTIES
      IMPORTED_LOCATION "${KINROM_HDF5_LIBRARY}"
      INTERFACE_INCLUDE_DIRECTORIES "${KINROM_HDF5_INCLUDE_DIR}")
    set(${result} kinrom_hdf5_library PARENT_SCOPE)
  endif()
endfunction()

# kinrom_add_optional_parts(<core target> [GLOBAL])
# GLOBAL makes the new targets visible to a parent project.
function(kinrom_add_optional_parts core)
  if(KINROM_OPENMP OR NOT DEFINED KINROM_OPENMP)
    find_package(OpenMP QUIET COMPONENTS CXX)
    if(OpenMP_CXX_FOUND)
      target_link_libraries(${core} INTERFACE $<BUILD_INTERFACE:OpenMP::OpenMP_CXX>)
    endif()
  endif()

  kinrom_find_hdf5(hdf5)
  if(hdf5)
    add_library(kinrom::hdf5 INTERFACE IMPORTED ${ARGN})
    target_link_libraries(kinrom::hdf5 INTERFACE kinrom::kinrom ${hdf5})
  endif()

  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    add_library(kinrom::mpi INTERFACE IMPORTED ${ARGN})
    target_link_libraries(kinrom::mpi INTERFACE kinrom::kinrom MPI::MPI_CXX)
    # Only the C API is used; the C++ bindings were removed from the standard in MPI 3.
    target_compile_definitions(kinrom::mpi INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  endif()
endfunction()
