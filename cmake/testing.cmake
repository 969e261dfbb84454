# The two kinds of test: doctest programs, and files that must not compile.

# What doctest prints if its filters match nothing. It exits with 0 then, but the test must fail.
set(kinrom_no_case_ran "test cases: +0 [|]")

# kinrom_add_test(<name> SOURCES <file>... [LIBRARIES <target>...] [LABELS <label>...] [NO_TEST]
#                 [OPTIMISED])
# Adds the program <name> and a test of the same name; with NO_TEST the caller says how to run it.
# The sources form one translation unit, so that each solver is instantiated once. They get
# doctest's main unless they define their own (DOCTEST_CONFIG_IMPLEMENT). Most tests take far
# longer to compile than to run, so a release build gives them -O1 unless they are OPTIMISED.
function(kinrom_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "NO_TEST;OPTIMISED" "" "SOURCES;LIBRARIES;LABELS")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "kinrom_add_test(${name}): unknown arguments ${arg_UNPARSED_ARGUMENTS}")
  endif()
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE kinrom::kinrom kinrom_test_main ${arg_LIBRARIES})
  if(NOT arg_OPTIMISED)
    target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  list(LENGTH arg_SOURCES count)
  if(count GREATER 1)
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  if(NOT arg_NO_TEST)
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES
      LABELS "${arg_LABELS}" FAIL_REGULAR_EXPRESSION "${kinrom_no_case_ran}")
  endif()
endfunction()

# Adds a test that `source` fails to compile as its first line, `// expect: <regex>`, says.
function(kinrom_add_compile_fail_test source)
  cmake_path(GET source STEM name)
  set(includes "$<TARGET_PROPERTY:kinrom,INTERFACE_INCLUDE_DIRECTORIES>;${PROJECT_SOURCE_DIR}/tests")
  add_test(NAME compile_fail.${name}
    COMMAND "${CMAKE_COMMAND}"
      "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DCOMPILER_ID=${CMAKE_CXX_COMPILER_ID}"
      "-DINCLUDES=${includes}" "-DSOURCE=${source}"
      -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/expect_compile_error.cmake")
  set_tests_properties(compile_fail.${name} PROPERTIES ENVIRONMENT LC_ALL=C)
endfunction()
