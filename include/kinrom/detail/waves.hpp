#include <kinrom/space/waves.hpp>  // a released path
