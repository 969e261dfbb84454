# The tests of MPI. Those in the doctest suite `large` are left out with the full-size runs.
if(TARGET kinrom::mpi AND MPIEXEC_EXECUTABLE)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  list(FILTER sources EXCLUDE REGEX "/mpi_test.cpp$")
  set(libraries kinrom::mpi)
  if(TARGET kinrom::hdf5)
    list(APPEND libraries kinrom::hdf5)
  else()
    list(FILTER sources EXCLUDE REGEX "hdf5[^/]*$")
  endif()
  # The file with main() comes first, since it must be the first to include doctest.
  kinrom_add_test(parallel_mpi SOURCES mpi_test.cpp ${sources} LIBRARIES ${libraries} NO_TEST)
  include("${PROJECT_SOURCE_DIR}/cmake/mpi_environment.cmake")
  set(environment ${kinrom_mpi_test_environment})
  set(filter "")
  if(NOT KINROM_LARGE_TESTS)
    set(filter --test-suite-exclude=large)
  endif()
  foreach(ranks 1 2 3 4)
    add_test(NAME parallel.mpi.${ranks}
      COMMAND "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
        $<TARGET_FILE:parallel_mpi> ${MPIEXEC_POSTFLAGS} ${filter})
    set_tests_properties(parallel.mpi.${ranks} PROPERTIES
      ENVIRONMENT "${environment}" PROCESSORS ${ranks} TIMEOUT 600
      FAIL_REGULAR_EXPRESSION "${kinrom_no_case_ran}")
  endforeach()
  add_test(NAME parallel.mpi.plain_init
    COMMAND "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} 2 ${MPIEXEC_PREFLAGS}
      $<TARGET_FILE:parallel_mpi> ${MPIEXEC_POSTFLAGS} "--test-case=*no more threads than*")
  list(TRANSFORM environment REPLACE "OMP_NUM_THREADS=1" "OMP_NUM_THREADS=64")
  set_tests_properties(parallel.mpi.plain_init PROPERTIES
    ENVIRONMENT "${environment};KINROM_TEST_PLAIN_INIT=1" PROCESSORS 2 TIMEOUT 600
    FAIL_REGULAR_EXPRESSION "${kinrom_no_case_ran}")
endif()
