#include <kinrom/model/coverage.hpp>  // a released path
