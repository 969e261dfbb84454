cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)
enable_testing()

add_executable(downstream main.cpp)
# [add]
add_subdirectory(kinrom)
target_link_libraries(downstream PRIVATE kinrom::kinrom)
# [/add]

if(TARGET kinrom::hdf5 AND TARGET kinrom::mpi)
  add_executable(optional_parts optional_parts.cpp)
  target_link_libraries(optional_parts PRIVATE kinrom::hdf5 kinrom::mpi)
endif()
