# Each example is built twice. The target example_NAME has the full size, and is built only when asked
# for, as run.sh does. A small size is a test; with Ninja, the target examples/all builds all of those.
find_program(KINROM_PLOT_PYTHON python3 HINTS /usr/bin DOC "A Python that has matplotlib")
include("${PROJECT_SOURCE_DIR}/cmake/joined_programs.cmake")

function(kinrom_add_small target source)
  add_executable(${target} "${source}")
  target_link_libraries(${target} PRIVATE kinrom::kinrom ${ARGN})
  target_compile_definitions(${target} PRIVATE KINROM_SMALL)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-Og>)
endfunction()

# The small examples that include the same part of kinrom are one program, which compiles it once.
set(with_kinrom study scan wide_scans landau two_stream uncertainty paper landau_2d keen)
set(with_rom strong_landau bump_on_tail echo)
foreach(group IN ITEMS with_kinrom with_rom)
  kinrom_join_programs(${group}.cpp ${${group}})
  kinrom_add_small(examples_${group} "${CMAKE_CURRENT_BINARY_DIR}/${group}.cpp")
  target_include_directories(examples_${group} PRIVATE .)
endforeach()

# kinrom_add_example(<name> [PLOT] [MPI] [AFTER <example>] [LIBRARIES <target>...])
# PLOT tests plot.py on its output. With AFTER it runs in the folder of an example that ran before.
# With MPI its test runs on two ranks.
function(kinrom_add_example name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "PLOT;MPI" AFTER LIBRARIES)
  set(source ${name}.cpp)
  if(IS_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/${name}") # a project of its own
    set(source ${name}/main.cpp)
  endif()
  add_executable(example_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(example_${name} PRIVATE kinrom::kinrom ${arg_LIBRARIES})

  if(name IN_LIST with_kinrom)
    set(command $<TARGET_FILE:examples_with_kinrom> ${name})
  elseif(name IN_LIST with_rom)
    set(command $<TARGET_FILE:examples_with_rom> ${name})
  else()
    kinrom_add_small(example_${name}_small ${source} ${arg_LIBRARIES})
    set(command $<TARGET_FILE:example_${name}_small>)
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/small/${name}")
  if(arg_AFTER)
    set(folder "${CMAKE_CURRENT_BINARY_DIR}/small/${arg_AFTER}")
  endif()
  file(MAKE_DIRECTORY "${folder}")
  if(arg_MPI)
    list(PREPEND command "${CMAKE_COMMAND}" -E env ${kinrom_mpi_test_environment}
      "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} 2 ${MPIEXEC_PREFLAGS})
  endif()
  add_test(NAME example.${name} COMMAND ${command} WORKING_DIRECTORY "${folder}")
  set_tests_properties(example.${name} PROPERTIES
    FIXTURES_SETUP ${name} FIXTURES_REQUIRED "${arg_AFTER}")

  if(arg_PLOT AND KINROM_PLOT_PYTHON)
    add_test(NAME example.${name}.plot
      COMMAND "${KINROM_PLOT_PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/plot.py" ${name} "${folder}")
    set_tests_properties(example.${name}.plot PROPERTIES
      FIXTURES_REQUIRED ${name} SKIP_REGULAR_EXPRESSION "No module named '(matplotlib|numpy)'")
  endif()
endfunction()

kinrom_add_example(first)
kinrom_add_example(custom_policies)
kinrom_add_example(wide_scans)
foreach(name IN ITEMS
    study scan landau two_stream strong_landau bump_on_tail ion_acoustic uncertainty paper
    weibel whistler landau_2d orszag_tang echo keen feedback)
  kinrom_add_example(${name} PLOT)
endforeach()
if(TARGET kinrom::hdf5)
  kinrom_add_example(train_and_save LIBRARIES kinrom::hdf5)
  kinrom_add_example(load_and_run AFTER train_and_save LIBRARIES kinrom::hdf5)
  if(TARGET kinrom::mpi AND MPIEXEC_EXECUTABLE)
    include("${PROJECT_SOURCE_DIR}/cmake/mpi_environment.cmake")
    kinrom_add_example(cluster_train MPI LIBRARIES kinrom::hdf5 kinrom::mpi)
    kinrom_add_example(cluster_query AFTER cluster_train LIBRARIES kinrom::hdf5)
  endif()
endif()

# The first program makes no check of its own. Theory gives 1.4157 and -0.1534.
set_tests_properties(example.first PROPERTIES
  PASS_REGULAR_EXPRESSION "omega = 1\\.41[56][0-9], gamma = -0\\.153[0-9]")

add_test(NAME example.unknown_name COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/run.sh" two-stream)
set_tests_properties(example.unknown_name PROPERTIES
  PASS_REGULAR_EXPRESSION "no example 'two-stream'.*two_stream .*downstream ")
