# A script that fails unless every include between the headers in FOLDER points down the layers.
cmake_minimum_required(VERSION 3.21)

# From the bottom up. The parts of one layer do not include each other.
set(layers
  "errors.hpp limits.hpp version.hpp warnings.hpp"
  "detail"
  "linalg"
  "space"
  "basis integrator pod"
  "problem"
  "stencil"
  "field"
  "model"
  "projector"
  "dynamics"
  "solver.hpp"
  "diagnostics training"
  "fom.hpp"
  "dimensions.hpp"
  "rom.hpp"
  "study"
  "kinrom.hpp storage"
  "io parallel")

set(height 0)
foreach(layer IN LISTS layers)
  math(EXPR height "${height} + 1")
  separate_arguments(layer)
  foreach(part IN LISTS layer)
    set(height_of_${part} ${height})
  endforeach()
endforeach()

# A header of one line only keeps a released path working, and the library does not use it.
function(is_forward header result)
  file(STRINGS "${FOLDER}/${header}" lines LIMIT_COUNT 2)
  string(REGEX MATCH "^#include <[^;]*// a released path$" found "${lines}")
  set(${result} "${found}" PARENT_SCOPE)
endfunction()

file(GLOB_RECURSE headers RELATIVE "${FOLDER}" "${FOLDER}/*.hpp")
if(NOT headers)
  message(FATAL_ERROR "There is no header in '${FOLDER}'")
endif()
foreach(header IN LISTS headers)
  is_forward(${header} forward)
  string(REGEX REPLACE "/.*" "" part ${header})
  if(forward)
    continue()
  elseif(NOT DEFINED height_of_${part})
    message(SEND_ERROR "${header} is in no layer")
    continue()
  endif()
  file(STRINGS "${FOLDER}/${header}" includes REGEX "^#include <kinrom/")
  list(TRANSFORM includes REPLACE "^#include <kinrom/([^>]+)>.*" "\\1")
  foreach(included IN LISTS includes)
    is_forward(${included} forward)
    string(REGEX REPLACE "/.*" "" other ${included})
    if(forward)
      message(SEND_ERROR "${header} includes the forward ${included}")
    elseif(NOT other STREQUAL part AND NOT height_of_${other} LESS height_of_${part})
      message(SEND_ERROR "${header} includes ${included}, which is not below it")
    endif()
  endforeach()
endforeach()
