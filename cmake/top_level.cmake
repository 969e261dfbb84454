# What only kinrom's own build has: flags, tests, examples, benchmarks and the archive.
# The flags are set on the directory, not on the library, so no consumer inherits them.

# Installing needs nothing compiled, so all is off unless asked for. An option of the tests asks.
set(kinrom_tests_wanted OFF)
if(KINROM_TEST_GROUPS OR KINROM_FUZZ OR DEFINED KINROM_LARGE_TESTS)
  set(kinrom_tests_wanted ON)
endif()
option(KINROM_TESTS "Build the tests" ${kinrom_tests_wanted})
option(KINROM_EXAMPLES "Build the examples" OFF)
option(KINROM_BENCH "Build the benchmarks (needs Google Benchmark and SUNDIALS)" OFF)
set(KINROM_ARCH native CACHE STRING "Value of -march for kinrom's own programs; empty for none")

get_property(kinrom_multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
if(NOT kinrom_multi_config AND NOT CMAKE_BUILD_TYPE)
  set_property(CACHE CMAKE_BUILD_TYPE PROPERTY VALUE Release)
endif()

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_compile_options(-Wall -Wextra)
  # Not every platform has -march=native. Any other value was asked for, and must not be dropped.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native KINROM_HAS_MARCH_NATIVE)
  if(KINROM_ARCH AND (KINROM_HAS_MARCH_NATIVE OR NOT KINROM_ARCH STREQUAL "native"))
    add_compile_options(-march=${KINROM_ARCH})
  endif()
endif()

enable_testing()
foreach(part IN ITEMS tests examples bench)
  string(TOUPPER "KINROM_${part}" wanted)
  if(${wanted} AND EXISTS "${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt")
    add_subdirectory(${part})
  endif()
endforeach()

if(KINROM_INSTALL)
  set(CMAKE_SKIP_INSTALL_ALL_DEPENDENCY ON) # nothing compiled is installed
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME kinrom-${PROJECT_VERSION})
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\.git/" "^${PROJECT_SOURCE_DIR}/build" "/CMakeUserPresets\\.json$")
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
