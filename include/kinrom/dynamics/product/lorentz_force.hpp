#include <kinrom/dynamics/lorentz_force.hpp>  // a released path
