#include <kinrom/dynamics/transport.hpp>  // a released path
