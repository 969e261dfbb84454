find_package(benchmark REQUIRED)
if(NOT TARGET kinrom::hdf5)
  message(FATAL_ERROR "The benchmarks pass models on in files, and need HDF5")
endif()

add_library(bench_main OBJECT support/main.cpp)
target_link_libraries(bench_main PUBLIC benchmark::benchmark)
target_include_directories(bench_main PUBLIC .)

# The sources of a program form one translation unit, so that each solver is instantiated once.
function(kinrom_add_benchmark name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE kinrom::hdf5 bench_main)
  if(ARGC GREATER 2)
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()

kinrom_add_benchmark(bench_solvers
  solvers/kinsol.cpp solvers/offline.cpp solvers/scaling.cpp solvers/steps.cpp)

# Debian's package file for SUNDIALS wants C, MPI and PETSc. KINSOL's library has all that is used.
find_path(KINROM_KINSOL_INCLUDE_DIR kinsol/kinsol.h REQUIRED)
find_library(KINROM_KINSOL_LIBRARY sundials_kinsol REQUIRED)
find_library(KINROM_SUNDIALS_CORE_LIBRARY NAMES sundials_core sundials_generic REQUIRED)
target_include_directories(bench_solvers SYSTEM PRIVATE "${KINROM_KINSOL_INCLUDE_DIR}")
target_link_libraries(bench_solvers PRIVATE
  "${KINROM_KINSOL_LIBRARY}" "${KINROM_SUNDIALS_CORE_LIBRARY}")

kinrom_add_benchmark(bench_kernels
  kernels/limits.cpp kernels/line_shift.cpp kernels/nonlinear_term.cpp kernels/pod.cpp
  kernels/projection.cpp)

kinrom_add_benchmark(bench_precision
  precision/flows.cpp precision/landau_2d.cpp precision/work_precision.cpp)
find_path(KINROM_FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(KINROM_FFTW_LIBRARY fftw3 REQUIRED)
target_include_directories(bench_precision SYSTEM PRIVATE "${KINROM_FFTW_INCLUDE_DIR}")
target_link_libraries(bench_precision PRIVATE "${KINROM_FFTW_LIBRARY}")

kinrom_add_benchmark(bench_dimensions dimensions.cpp)
kinrom_add_benchmark(bench_payoff payoff.cpp)
kinrom_add_benchmark(bench_runs runs.cpp)

# It has its own main(), since Google Benchmark would choose other counts of steps on each rank.
if(TARGET kinrom::mpi)
  add_executable(bench_ranks ranks.cpp)
  target_link_libraries(bench_ranks PRIVATE kinrom::mpi)
endif()

# The whole runs again, for older processors.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  get_target_property(options bench_runs COMPILE_OPTIONS)
  list(FILTER options EXCLUDE REGEX "^-march=")
  foreach(arch IN ITEMS x86-64-v3 x86-64)
    kinrom_add_benchmark(bench_runs_${arch} runs.cpp)
    set_target_properties(bench_runs_${arch} PROPERTIES COMPILE_OPTIONS "${options};-march=${arch}")
  endforeach()
endif()
