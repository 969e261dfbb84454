#include <kinrom/study/sweep.hpp>  // a released path
