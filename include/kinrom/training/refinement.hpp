#include <kinrom/study/refinement.hpp>  // a released path
