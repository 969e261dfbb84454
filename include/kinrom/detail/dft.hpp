#include <kinrom/linalg/dft.hpp>  // a released path
