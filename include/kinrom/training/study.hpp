#include <kinrom/training/training_data.hpp>  // a released path
