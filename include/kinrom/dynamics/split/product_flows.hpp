#include <kinrom/dynamics/split/full_flows.hpp>  // a released path
