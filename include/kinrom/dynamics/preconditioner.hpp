#include <kinrom/dynamics/implicit/preconditioner.hpp>  // a released path
