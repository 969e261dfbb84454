# Finds HDF5's C library. CMake's FindHDF5 is the last resort: it needs the C language, and it fixes
# HDF5::HDF5 to the components of its first call, which would spoil the consumer's own.

# Sets KINROM_HDF5_INCLUDE_DIR and KINROM_HDF5_LIBRARY, unless they are set. Takes search options.
function(kinrom_search_hdf5)
  if(HDF5_USE_STATIC_LIBRARIES)
    set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
  endif()
  set(debian hdf5/serial hdf5/openmpi hdf5/mpich)
  list(TRANSFORM debian PREPEND include/ OUTPUT_VARIABLE debian_headers)
  find_path(KINROM_HDF5_INCLUDE_DIR hdf5.h ${ARGN}
    PATH_SUFFIXES include ${debian} ${debian_headers})
  set(multiarch "lib/${CMAKE_LIBRARY_ARCHITECTURE}")
  find_library(KINROM_HDF5_LIBRARY NAMES hdf5 hdf5_serial NAMES_PER_DIR ${ARGN}
    PATH_SUFFIXES lib lib64 ${debian} ${multiarch} ${multiarch}/hdf5/serial)
  mark_as_advanced(KINROM_HDF5_INCLUDE_DIR KINROM_HDF5_LIBRARY)
endfunction()

# A static library does not bring what it needs, but its configuration header tells.
function(kinrom_link_hdf5_needs target)
  file(GLOB headers "${KINROM_HDF5_INCLUDE_DIR}/H5pubconf*.h")
  set(features "")
  foreach(header IN LISTS headers)
    file(STRINGS "${header}" lines REGEX "^#define H5_HAVE_")
    list(APPEND features ${lines})
  endforeach()
  cmake_path(GET KINROM_HDF5_LIBRARY PARENT_PATH beside)
  foreach(need IN ITEMS FILTER_DEFLATE:z FILTER_SZIP:sz FILTER_SZIP:aec ROS3_VFD:curl ROS3_VFD:crypto)
    string(REPLACE : ";" need ${need})
    list(POP_FRONT need feature name)
    if(features MATCHES "H5_HAVE_${feature} ")
      find_library(KINROM_HDF5_NEEDS_${name} ${name} HINTS "${beside}")
      mark_as_advanced(KINROM_HDF5_NEEDS_${name})
      if(KINROM_HDF5_NEEDS_${name})
        target_link_libraries(${target} INTERFACE "${KINROM_HDF5_NEEDS_${name}}")
      endif()
    endif()
  endforeach()
  target_link_libraries(${target} INTERFACE ${CMAKE_DL_LIBS} m)
endfunction()

# Sets `result` to what links the library, or to nothing.
function(kinrom_find_hdf5 result)
  set(${result} "" PARENT_SCOPE)
  if(NOT TARGET HDF5::HDF5 AND NOT CMAKE_DISABLE_FIND_PACKAGE_HDF5)
    # What the user has named comes first. As a mere hint it would lose to CMAKE_PREFIX_PATH.
    set(roots ${HDF5_ROOT} $ENV{HDF5_ROOT})
    if(HDF5_DIR)
      list(APPEND roots "${HDF5_DIR}/.." "${HDF5_DIR}/../.." "${HDF5_DIR}/../../..")
    endif()
    foreach(root IN LISTS roots)
      kinrom_search_hdf5(PATHS "${root}" NO_DEFAULT_PATH)
    endforeach()
    # A cluster's module may do no more than put the compiler wrapper on the PATH.
    find_program(kinrom_h5cc NAMES h5cc h5pcc NAMES_PER_DIR NO_CACHE)
    cmake_path(GET kinrom_h5cc PARENT_PATH bin)
    cmake_path(GET bin PARENT_PATH prefix)
    kinrom_search_hdf5(HINTS ${prefix})

    if(KINROM_HDF5_INCLUDE_DIR AND KINROM_HDF5_LIBRARY)
      add_library(kinrom_hdf5_library UNKNOWN IMPORTED)
      set_target_properties(kinrom_hdf5_library PROPERTIES
        IMPORTED_LOCATION "${KINROM_HDF5_LIBRARY}"
        INTERFACE_INCLUDE_DIRECTORIES "${KINROM_HDF5_INCLUDE_DIR}")
      if(KINROM_HDF5_LIBRARY MATCHES "\\.a$")
        kinrom_link_hdf5_needs(kinrom_hdf5_library)
      endif()
      set(${result} kinrom_hdf5_library PARENT_SCOPE)
    elseif(CMAKE_C_COMPILER_LOADED)
      find_package(HDF5 QUIET COMPONENTS C)
    endif()
  endif()
  if(TARGET HDF5::HDF5)
    set(${result} HDF5::HDF5 PARENT_SCOPE)
  endif()
endfunction()
