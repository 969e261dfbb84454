#include <kinrom/dynamics/split/reduced_streaming.hpp>  // a released path
