#include <kinrom/training/pod_weighting.hpp>  // a released path
