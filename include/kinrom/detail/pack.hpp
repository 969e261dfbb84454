#include <kinrom/linalg/pack.hpp>  // a released path
