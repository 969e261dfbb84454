#include <kinrom/dynamics/implicit/relaxation.hpp>  // a released path
