#include <kinrom/model/kinetic_series.hpp>  // a released path
