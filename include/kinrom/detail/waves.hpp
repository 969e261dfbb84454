#include <kinrom/space/harmonics.hpp>  // a released path
