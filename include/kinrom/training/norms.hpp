#include <kinrom/pod/two_norm.hpp>  // a released path
