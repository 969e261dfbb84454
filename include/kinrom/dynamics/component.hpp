#include <kinrom/dynamics/species_system.hpp>  // a released path
