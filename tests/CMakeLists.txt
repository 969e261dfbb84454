# Every *_test.cpp belongs to a group, and a group is one program. A folder is its own group,
# except that the core library's folders share `core` and files at this level join `solver`.
# A folder with a CMakeLists.txt calls kinrom_add_test itself.
option(KINROM_LARGE_TESTS "Build the full-size runs in tests/validation" ON)
set(KINROM_TEST_GROUPS "" CACHE STRING "The test groups to build; empty for all")
set(core_folders
  detail problem basis stencil integrator dynamics projector pod model training diagnostics)

find_package(doctest QUIET)
if(NOT doctest_FOUND)
  message(NOTICE "doctest was not found, so kinrom's tests are left out")
  return()
endif()
include("${PROJECT_SOURCE_DIR}/cmake/testing.cmake")

include(layering/tests.cmake)

add_library(kinrom_test_main STATIC main.cpp)
target_compile_features(kinrom_test_main PUBLIC cxx_std_20)
target_link_libraries(kinrom_test_main PUBLIC doctest::doctest)
target_include_directories(kinrom_test_main PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(kinrom_test_main PUBLIC
  "KINROM_TEST_DATA=\"${CMAKE_CURRENT_SOURCE_DIR}/data\"")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_test.cpp)
file(GLOB own_lists CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */CMakeLists.txt)
file(GLOB must_not_compile CONFIGURE_DEPENDS compile_fail/*.cpp)
list(TRANSFORM own_lists REPLACE "/.*" "" OUTPUT_VARIABLE own_folders)
list(FILTER sources EXCLUDE REGEX "^compile_fail/")

set(groups ${own_folders} compile_fail)
foreach(source IN LISTS sources)
  string(REGEX REPLACE "/.*" "" group "${source}")
  if(group IN_LIST own_folders)
    continue()
  elseif(group IN_LIST core_folders)
    set(group core)
  elseif(group STREQUAL source)
    set(group solver)
  endif()
  list(APPEND groups ${group})
  list(APPEND ${group}_sources "${source}")
endforeach()
list(REMOVE_DUPLICATES groups)
if(NOT KINROM_LARGE_TESTS)
  list(REMOVE_ITEM groups validation)
endif()

foreach(group IN LISTS KINROM_TEST_GROUPS)
  if(NOT group IN_LIST groups)
    message(FATAL_ERROR "KINROM_TEST_GROUPS names '${group}', which is not one of: ${groups}")
  endif()
endforeach()
if(KINROM_TEST_GROUPS)
  set(groups ${KINROM_TEST_GROUPS})
endif()

foreach(group IN LISTS groups)
  if(group IN_LIST own_folders)
    add_subdirectory(${group})
  elseif(group STREQUAL "compile_fail")
    foreach(source IN LISTS must_not_compile)
      kinrom_add_compile_fail_test("${source}")
    endforeach()
  elseif(group STREQUAL "validation")
    # Each file is a test of its own, and they start first, since they take longest.
    kinrom_add_test(validation SOURCES ${validation_sources} NO_TEST)
    foreach(source IN LISTS validation_sources)
      string(REGEX REPLACE "/(.*)_test.cpp" ".\\1" name "${source}")
      add_test(NAME ${name} COMMAND validation "--source-file=*${source}")
      set_tests_properties(${name} PROPERTIES LABELS large COST 100 ENVIRONMENT OMP_NUM_THREADS=1
        FAIL_REGULAR_EXPRESSION "test cases: +0 [|]")
    endforeach()
  else()
    kinrom_add_test(${group} SOURCES ${${group}_sources})
    target_compile_definitions(${group} PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
    # Groups run side by side. A test of threads sets their number itself.
    set_tests_properties(${group} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
  endif()
endforeach()

if(TARGET study AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  foreach(setting IN ITEMS OMP_PROC_BIND=true OMP_PLACES=threads)
    add_test(NAME study.${setting} COMMAND study "--test-case=*may use every core*")
    set_tests_properties(study.${setting} PROPERTIES
      ENVIRONMENT ${setting} FAIL_REGULAR_EXPRESSION "test cases: +0 [|]")
  endforeach()
endif()
