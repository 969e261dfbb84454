#include <kinrom/study/local_model_builder.hpp>  // a released path
