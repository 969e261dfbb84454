#include <kinrom/dynamics/split/reduced_kick.hpp>  // a released path
