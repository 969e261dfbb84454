# The tests of files. Those that need HDF5, its tools, NumPy or h5py are left out without them.
option(KINROM_FUZZ "Build the libFuzzer programs in tests/io/fuzz (needs clang)" OFF)

file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
set(libraries "")
set(modules numpy)
if(TARGET kinrom::hdf5)
  set(libraries kinrom::hdf5)
  string(APPEND modules ", h5py")
else()
  list(FILTER sources EXCLUDE REGEX "(hdf5|series)[^/]*$")
endif()
find_package(Threads REQUIRED)
kinrom_add_test(io SOURCES ${sources} LIBRARIES ${libraries} Threads::Threads)

# The first python3 on the PATH that has the modules.
cmake_path(CONVERT "$ENV{PATH}" TO_CMAKE_PATH_LIST folders)
foreach(folder IN LISTS folders)
  if(NOT KINROM_TEST_PYTHON AND EXISTS "${folder}/python3")
    execute_process(COMMAND "${folder}/python3" -c "import ${modules}"
      RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(NOT failed)
      set(KINROM_TEST_PYTHON "${folder}/python3" CACHE FILEPATH "The tests' Python" FORCE)
    endif()
  endif()
endforeach()
if(KINROM_TEST_PYTHON)
  target_compile_definitions(io PRIVATE
    "KINROM_TEST_PYTHON=\"${KINROM_TEST_PYTHON}\""
    "KINROM_TEST_IO_FOLDER=\"${CMAKE_CURRENT_SOURCE_DIR}\"")
else()
  message(NOTICE "No python3 with ${modules} was found, so the tests that use it are left out")
endif()

find_program(KINROM_TEST_H5REPACK h5repack)
find_program(KINROM_TEST_H5COPY h5copy)
if(KINROM_TEST_H5REPACK AND KINROM_TEST_H5COPY)
  target_compile_definitions(io PRIVATE
    "KINROM_TEST_H5REPACK=\"${KINROM_TEST_H5REPACK}\""
    "KINROM_TEST_H5COPY=\"${KINROM_TEST_H5COPY}\"")
else()
  message(NOTICE "h5repack or h5copy was not found, so the tests that use them are left out")
endif()

if(KINROM_FUZZ)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
    message(FATAL_ERROR "KINROM_FUZZ needs clang, but the compiler is ${CMAKE_CXX_COMPILER_ID}")
  endif()
  set(flags -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  foreach(name npy archive heaps journal)
    add_executable(fuzz_${name} fuzz/${name}.cpp)
    target_link_libraries(fuzz_${name} PRIVATE kinrom::kinrom)
    target_compile_options(fuzz_${name} PRIVATE ${flags})
    target_link_options(fuzz_${name} PRIVATE ${flags})
  endforeach()
endif()
