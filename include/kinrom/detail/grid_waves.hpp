#include <kinrom/space/grid_waves.hpp>  // a released path
