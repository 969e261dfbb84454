# What the module needs, with one message that says how to get it.

function(kinrom_fail_without what)
  message(FATAL_ERROR
    "kinrom needs ${what}, which was not found. Install all that it needs with one of\n"
    "  sudo apt-get install g++ python3-dev libeigen3-dev libxtensor-dev libhdf5-dev\n"
    "  conda install -c conda-forge cxx-compiler eigen xtensor hdf5\n"
    "or name their folders in the environment variable CMAKE_PREFIX_PATH.")
endfunction()

find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  kinrom_fail_without("Python 3.10 or later with its headers")
endif()
find_package(Eigen3 QUIET NO_MODULE)
if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
  kinrom_fail_without("Eigen 3.4 or later")
endif()
find_package(xtensor 0.23.10 QUIET)
if(NOT xtensor_FOUND)
  kinrom_fail_without("xtensor 0.23.10 or later")
endif()
find_package(nanobind CONFIG REQUIRED)
