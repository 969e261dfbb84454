#include <kinrom/linalg/finite.hpp>  // a released path
