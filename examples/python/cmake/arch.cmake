# Gives every unit one -march, and lists what that asks of a processor for src/kinrom/_cpu.py.

set(KINROM_ARCH native CACHE STRING "Value of -march; empty for none")

include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native KINROM_HAS_MARCH_NATIVE)
set(arch_flag "")
if(KINROM_ARCH AND (KINROM_HAS_MARCH_NATIVE OR NOT KINROM_ARCH STREQUAL "native"))
  set(arch_flag -march=${KINROM_ARCH})
  add_compile_options(${arch_flag})
endif()

separate_arguments(given_flags NATIVE_COMMAND "${CMAKE_CXX_FLAGS}")
execute_process(COMMAND "${CMAKE_CXX_COMPILER}" ${given_flags} ${arch_flag} -dM -E -x c++ /dev/null
  OUTPUT_VARIABLE macros COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "__(SSE4_[12]|AVX2?|FMA|BMI2|AVX512(F|VL|DQ|BW|CD|VBMI))__" features "${macros}")
string(TOLOWER "${features}" features)
string(REPLACE "__" "" features "${features}")
list(JOIN features "\n" features)
file(CONFIGURE OUTPUT cpu_features.txt CONTENT "${features}\n")
