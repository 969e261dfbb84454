#include <kinrom/linalg/even_odd.hpp>  // a released path
