#include <kinrom/dynamics/split/velocity_nodes.hpp>  // a released path
