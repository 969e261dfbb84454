#include <kinrom/dynamics/split/node_streaming.hpp>  // a released path
