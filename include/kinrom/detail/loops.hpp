#include <kinrom/linalg/loops.hpp>  // a released path
