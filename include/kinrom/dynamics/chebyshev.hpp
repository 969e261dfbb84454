#include <kinrom/detail/chebyshev.hpp>  // a released path
