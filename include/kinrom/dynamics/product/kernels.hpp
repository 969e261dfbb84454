#include <kinrom/dynamics/product_kernels.hpp>  // a released path
