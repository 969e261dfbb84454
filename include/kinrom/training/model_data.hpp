#include <kinrom/model/model_data.hpp>  // a released path
