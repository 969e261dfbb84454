#include <kinrom/linalg/chebyshev.hpp>  // a released path
