#include <kinrom/linalg/matrix_vector.hpp>  // a released path
