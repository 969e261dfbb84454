#include <kinrom/study/trial.hpp>  // a released path
