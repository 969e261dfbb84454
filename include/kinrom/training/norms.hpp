#include <kinrom/training/operator_norms.hpp>  // a released path
