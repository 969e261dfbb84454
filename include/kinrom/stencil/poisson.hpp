#include <kinrom/field/line_field.hpp>  // a released path
