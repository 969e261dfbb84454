#include <kinrom/study/greedy.hpp>  // a released path
