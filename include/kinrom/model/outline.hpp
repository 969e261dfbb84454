#include <kinrom/model/problem_features.hpp>  // a released path
