# The processors to compile for. With several, src/kinrom/_cpu.py picks one build at import.

set(KINROM_ARCH native CACHE STRING "Values of -march, with spaces between them; empty for none")

include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native KINROM_HAS_MARCH_NATIVE)
string(REGEX MATCHALL "[^ ;]+" kinrom_archs "${KINROM_ARCH}")
if(NOT KINROM_HAS_MARCH_NATIVE)
  list(REMOVE_ITEM kinrom_archs native)
endif()
if(NOT kinrom_archs)
  set(kinrom_archs plain)
endif()
list(REMOVE_DUPLICATES kinrom_archs)

# Gives a target one of kinrom_archs, and lists what that asks of a processor in
# <arch>/cpu_features.txt.
function(kinrom_compile_for arch target)
  set(flag "")
  if(NOT arch STREQUAL "plain")
    set(flag -march=${arch})
    target_compile_options(${target} PRIVATE ${flag})
  endif()

  separate_arguments(given_flags NATIVE_COMMAND "${CMAKE_CXX_FLAGS}")
  execute_process(COMMAND "${CMAKE_CXX_COMPILER}" ${given_flags} ${flag} -dM -E -x c++ /dev/null
    OUTPUT_VARIABLE macros COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCHALL "__(SSE4_[12]|AVX2?|FMA|BMI2|AVX512(F|VL|DQ|BW|CD|VBMI))__" features "${macros}")
  string(TOLOWER "${features}" features)
  string(REPLACE "__" "" features "${features}")
  list(JOIN features "\n" features)
  file(CONFIGURE OUTPUT ${arch}/cpu_features.txt CONTENT "${features}\n")
endfunction()
