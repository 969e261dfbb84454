#include <kinrom/dynamics/conservation.hpp>  // a released path
