#include <kinrom/pod/jacobi_svd.hpp>  // a released path
