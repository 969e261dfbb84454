#include <kinrom/linalg/along.hpp>  // a released path
