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
  # GCC collects no garbage below 900 MB. Then it does whenever its heap has grown by a share, which
  # is 100% by default. A small one keeps a small unit's peak down, but would slow a large unit.
  math(EXPR percent "${KINROM_UNIT_SIZE} * 2 / 3")
  add_compile_options(--param=ggc-min-heapsize=900000 --param=ggc-min-expand=${percent})
endif()
add_compile_options(-Wall -Wextra)

kinrom_write_engines(engines)
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${engines} bindings/module.cpp)
target_include_directories(_core PRIVATE bindings)
target_link_libraries(_core PRIVATE kinrom::hdf5)
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O2>) # for the time of the build
target_precompile_headers(_core PRIVATE bindings/engine_of.hpp)
# It holds no kernel. It is linked last, so the engines' copies of inline functions are those kept.
set_source_files_properties(bindings/module.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

# Ninja would start a compiler for each core, however little memory there is. Each gets 2 GB here.
cmake_host_system_information(RESULT megabytes QUERY AVAILABLE_PHYSICAL_MEMORY)
math(EXPR compilers "${megabytes} / 2000")
if(compilers LESS 1)
  set(compilers 1)
endif()
set_property(GLOBAL APPEND PROPERTY JOB_POOLS kinrom_compilers=${compilers})
set_target_properties(_core PROPERTIES JOB_POOL_COMPILE kinrom_compilers)

set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON) # for an HDF5 elsewhere
install(TARGETS _core DESTINATION kinrom)
install(FILES "${PROJECT_BINARY_DIR}/cpu_features.txt" DESTINATION kinrom)

# The C++ programs that the tests and the benchmark compare with. run.sh builds them.
add_executable(reference EXCLUDE_FROM_ALL tests/reference.cpp)
target_link_libraries(reference PRIVATE kinrom::hdf5)
target_compile_options(reference PRIVATE -O0)
add_executable(query EXCLUDE_FROM_ALL bench/query.cpp)
target_link_libraries(query PRIVATE kinrom::hdf5)
