#include <kinrom/study/train.hpp>  // a released path
