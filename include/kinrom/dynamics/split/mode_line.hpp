#include <kinrom/dynamics/split/modal_flow.hpp>  // a released path
