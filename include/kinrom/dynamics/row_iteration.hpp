#include <kinrom/dynamics/implicit/row_iteration.hpp>  // a released path
