# Prints which Eigen and HDF5 kinrom takes. OWN_HDF5 is `before` or `after`: when this project asks
# for HDF5's C++ library itself.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C CXX)

if(OWN_HDF5 STREQUAL "before")
  find_package(HDF5 REQUIRED COMPONENTS CXX)
endif()
find_package(kinrom 0.1 REQUIRED COMPONENTS hdf5)
if(OWN_HDF5 STREQUAL "after")
  find_package(HDF5 REQUIRED COMPONENTS CXX)
endif()
message(STATUS "Eigen ${Eigen3_VERSION}")
message(STATUS "HDF5 ${KINROM_HDF5_INCLUDE_DIR} ${KINROM_HDF5_LIBRARY}")

add_executable(c_api c_api.cpp)
target_link_libraries(c_api PRIVATE kinrom::hdf5)
if(OWN_HDF5)
  add_executable(cxx_api cxx_api.cpp)
  target_link_libraries(cxx_api PRIVATE kinrom::hdf5 HDF5::HDF5)
endif()
