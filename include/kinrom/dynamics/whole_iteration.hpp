#include <kinrom/dynamics/implicit/whole_iteration.hpp>  // a released path
