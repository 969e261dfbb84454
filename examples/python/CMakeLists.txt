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

set(optimise_when_linking OFF)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # A third of each unit is kernels that all have. The linker keeps one copy, and compiles only that.
  include(CheckIPOSupported)
  check_ipo_supported(RESULT optimise_when_linking LANGUAGES CXX)
  # GCC collects no garbage below 900 MB. Then it does whenever its heap has grown by a share, which
  # is 100% by default. A small one keeps a small unit's peak down, but would slow a large unit.
  math(EXPR percent "${KINROM_UNIT_SIZE} * 2 / 3")
  add_compile_options(--param=ggc-min-heapsize=900000 --param=ggc-min-expand=${percent})
endif()
add_compile_options(-Wall -Wextra)

# Ninja would start a compiler for each core, however little memory there is. Each gets 2 GB here.
cmake_host_system_information(RESULT megabytes QUERY AVAILABLE_PHYSICAL_MEMORY)
math(EXPR compilers "${megabytes} / 2000")
if(compilers LESS 1)
  set(compilers 1)
endif()
set_property(GLOBAL APPEND PROPERTY JOB_POOLS kinrom_compilers=${compilers})

kinrom_write_engines(engines)
# It holds no kernel. It is linked last, so the engines' copies of inline functions are those kept.
set_source_files_properties(bindings/module.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

foreach(arch IN LISTS kinrom_archs)
  string(MAKE_C_IDENTIFIER "core_${arch}" core)
  nanobind_add_module(${core} NOMINSIZE NB_SUPPRESS_WARNINGS ${engines} bindings/module.cpp)
  kinrom_compile_for(${arch} ${core})
  target_include_directories(${core} PRIVATE bindings)
  target_link_libraries(${core} PRIVATE kinrom::hdf5)
  target_compile_options(${core} PRIVATE $<$<CONFIG:Release>:-O2>) # for the time of the build
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU") # GCC 12 misreads Eigen's AVX-512 code
    target_compile_options(${core} PRIVATE
      -Wno-maybe-uninitialized -Wno-uninitialized -Wno-array-bounds)
  endif()
  set_target_properties(${core} PROPERTIES INTERPROCEDURAL_OPTIMIZATION ${optimise_when_linking}
    OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${arch} JOB_POOL_COMPILE kinrom_compilers
    INSTALL_RPATH_USE_LINK_PATH ON) # for an HDF5 elsewhere

  set(folder kinrom)
  if(NOT arch STREQUAL kinrom_archs)
    set(folder kinrom/_builds/${arch})
  endif()
  install(TARGETS ${core} DESTINATION ${folder})
  install(FILES "${PROJECT_BINARY_DIR}/${arch}/cpu_features.txt" DESTINATION ${folder})
endforeach()

# The C++ programs that the tests and the benchmark compare with. run.sh builds them.
add_executable(reference EXCLUDE_FROM_ALL tests/reference.cpp)
target_link_libraries(reference PRIVATE kinrom::hdf5)
target_compile_options(reference PRIVATE -O0)
add_executable(query EXCLUDE_FROM_ALL bench/query.cpp)
target_link_libraries(query PRIVATE kinrom::hdf5)
# GCC 12 misreads the move of a std::variant.
target_compile_options(query PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
list(GET kinrom_archs -1 arch)
kinrom_compile_for(${arch} reference)
kinrom_compile_for(${arch} query)
