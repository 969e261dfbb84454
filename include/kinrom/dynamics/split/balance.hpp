#include <kinrom/dynamics/split/invariant_correction.hpp>  // a released path
