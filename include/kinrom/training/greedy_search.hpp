#include <kinrom/study/greedy_search.hpp>  // a released path
