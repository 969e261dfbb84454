#include <kinrom/linalg/rotation.hpp>  // a released path
