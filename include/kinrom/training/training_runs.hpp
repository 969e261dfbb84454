#include <kinrom/study/training_runs.hpp>  // a released path
