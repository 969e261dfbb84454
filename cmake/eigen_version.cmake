# Sets `result` to the version of Eigen to ask for: that of the first one on the search path that is
# 3.4 or later. Eigen's package serves only its own major version, and 3.4.0's refuses a wider range.
function(kinrom_eigen_version result)
  set(${result} 3.4 PARENT_SCOPE)

  # A search that must fail lists the candidates and loads none. It also forgets Eigen3_DIR.
  set(chosen "$CACHE{Eigen3_DIR}")
  set(CMAKE_REQUIRE_FIND_PACKAGE_Eigen3 OFF)
  find_package(Eigen3 9999 QUIET NO_MODULE)
  if(chosen)
    set_property(CACHE Eigen3_DIR PROPERTY VALUE "${chosen}")
  endif()

  foreach(version IN LISTS Eigen3_CONSIDERED_VERSIONS)
    if(version VERSION_GREATER_EQUAL 3.4 AND version MATCHES "^[0-9]+\\.[0-9]+")
      set(${result} ${CMAKE_MATCH_0} PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()
