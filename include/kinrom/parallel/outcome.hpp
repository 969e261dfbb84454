#include <kinrom/study/outcome.hpp>  // a released path
