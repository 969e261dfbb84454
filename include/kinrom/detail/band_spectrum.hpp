#include <kinrom/linalg/band_spectrum.hpp>  // a released path
