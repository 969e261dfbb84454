#include <kinrom/model/parameter_space.hpp>  // a released path
