# A script that succeeds if SOURCE does not compile and the diagnostics match the regular expression
# on its first line. Also takes COMPILER, COMPILER_ID and the list INCLUDES.
cmake_minimum_required(VERSION 3.21)

file(READ "${SOURCE}" text)
if(NOT text MATCHES "^// expect: ([^\r\n]+)")
  message(FATAL_ERROR "${SOURCE} must begin with `// expect: <regex>`")
endif()
set(expected "${CMAKE_MATCH_1}")

# Neither quoted source lines nor the file's name may supply the match.
if(COMPILER_ID MATCHES "Clang")
  set(no_quotes -fno-caret-diagnostics)
else()
  set(no_quotes -fno-diagnostics-show-caret)
endif()
list(FILTER INCLUDES EXCLUDE REGEX "^$")
list(TRANSFORM INCLUDES PREPEND -I)
execute_process(COMMAND "${COMPILER}" -std=c++20 -fsyntax-only ${no_quotes} ${INCLUDES} "${SOURCE}"
  RESULT_VARIABLE failed OUTPUT_VARIABLE diagnostics ERROR_VARIABLE diagnostics)
string(REPLACE "${SOURCE}" "" diagnostics "${diagnostics}")

if(NOT failed)
  message(FATAL_ERROR "${SOURCE} compiled, but must not")
elseif(NOT diagnostics MATCHES "${expected}")
  message(NOTICE "${diagnostics}")
  message(FATAL_ERROR "The diagnostics for ${SOURCE} do not match `${expected}`")
endif()
