cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

add_executable(downstream main.cpp)
# [find]
find_package(kinrom 0.2 REQUIRED COMPONENTS hdf5 mpi)
target_link_libraries(downstream PRIVATE kinrom::hdf5 kinrom::mpi)
# [/find]

find_package(kinrom 0.1 REQUIRED) # a second call is harmless
add_executable(optional_parts optional_parts.cpp)
target_link_libraries(optional_parts PRIVATE kinrom::hdf5 kinrom::mpi)
