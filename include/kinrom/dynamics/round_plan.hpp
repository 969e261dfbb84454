#include <kinrom/dynamics/implicit/round_plan.hpp>  // a released path
