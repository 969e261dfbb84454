# The parts that depend on what the consumer's machine has: OpenMP, kinrom::hdf5 and kinrom::mpi.
# The source tree and the installed package both run this file, so an install records none of it.

include("${CMAKE_CURRENT_LIST_DIR}/find_hdf5.cmake")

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
