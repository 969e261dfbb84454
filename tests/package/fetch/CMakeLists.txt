cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C CXX)
enable_testing()

add_executable(downstream main.cpp)
# [fetch]
include(FetchContent)
FetchContent_Declare(kinrom GIT_REPOSITORY "${KINROM_URL}" GIT_TAG main)
FetchContent_MakeAvailable(kinrom)
target_link_libraries(downstream PRIVATE kinrom::kinrom)
# [/fetch]

add_executable(optional_parts optional_parts.cpp)
target_link_libraries(optional_parts PRIVATE kinrom::hdf5 kinrom::mpi)
