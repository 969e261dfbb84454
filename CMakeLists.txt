cmake_minimum_required(VERSION 3.21...3.25)

file(STRINGS include/kinrom/version.hpp kinrom_version REGEX "^#define KINROM_VERSION_[A-Z]+ ")
list(TRANSFORM kinrom_version REPLACE ".* " "")
list(JOIN kinrom_version . kinrom_version)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/kinrom/version.hpp)

project(kinrom
  VERSION ${kinrom_version}
  DESCRIPTION "Full and reduced models of the Vlasov-Poisson and Vlasov-Maxwell equations"
  LANGUAGES CXX)

option(KINROM_OPENMP "Link OpenMP where it is found" ON)
option(KINROM_INSTALL "Add kinrom's install rules" ${PROJECT_IS_TOP_LEVEL})

# A parent project may have brought its own Eigen and xtensor.
include(cmake/eigen_version.cmake)
if(NOT TARGET Eigen3::Eigen)
  kinrom_eigen_version(kinrom_eigen)
  find_package(Eigen3 ${kinrom_eigen} REQUIRED NO_MODULE)
endif()
if(NOT TARGET xtensor)
  find_package(xtensor 0.23.10 REQUIRED)
endif()
find_package(Threads REQUIRED)

add_library(kinrom INTERFACE)
add_library(kinrom::kinrom ALIAS kinrom)
target_compile_features(kinrom INTERFACE cxx_std_20)
target_include_directories(kinrom INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_libraries(kinrom INTERFACE Eigen3::Eigen xtensor Threads::Threads)

include(cmake/optional_parts.cmake)
kinrom_add_optional_parts(kinrom GLOBAL)

if(KINROM_INSTALL)
  include(cmake/install.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/top_level.cmake)
endif()
