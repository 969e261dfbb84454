#include <kinrom/pod/sketch.hpp>  // a released path
