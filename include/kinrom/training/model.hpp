#include <kinrom/model/reduced_model.hpp>  // a released path
