#include <kinrom/dynamics/split/fluid_kinetic_coupling.hpp>  // a released path
