#include <kinrom/pod/tall_matrix.hpp>  // a released path
