# The Python module. pip builds it, through pyproject.toml. It takes kinrom as any other project may.
cmake_minimum_required(VERSION 3.21...3.25)
project(kinrom_python LANGUAGES CXX)

include(cmake/dependencies.cmake)
include(cmake/arch.cmake)
include(cmake/policies.cmake)

set(library ../..)
if(EXISTS "${PROJECT_SOURCE_DIR}/library") # in a source distribution
  set(library library)
endif()
add_subdirectory(${library} kinrom EXCLUDE_FROM_ALL)
if(NOT TARGET kinrom::hdf5)
  kinrom_fail_without(HDF5)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(--param=ggc-min-heapsize=1000000) # in kB: it collects garbage less often
endif()
add_compile_options(-Wall -Wextra)

kinrom_write_engines(engines)
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${engines} bindings/module.cpp)
target_include_directories(_core PRIVATE bindings)
target_link_libraries(_core PRIVATE kinrom::hdf5)
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O2>) # for the time of the build
set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON) # for an HDF5 elsewhere
install(TARGETS _core DESTINATION kinrom)
install(FILES "${PROJECT_BINARY_DIR}/cpu_features.txt" DESTINATION kinrom)

# The C++ programs that the tests and the benchmark compare with. run.sh builds them.
add_executable(reference EXCLUDE_FROM_ALL tests/reference.cpp)
target_link_libraries(reference PRIVATE kinrom::hdf5)
target_compile_options(reference PRIVATE -O0)
add_executable(query EXCLUDE_FROM_ALL bench/query.cpp)
target_link_libraries(query PRIVATE kinrom::hdf5)
