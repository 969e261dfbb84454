#include <kinrom/linalg/products.hpp>  // a released path
