#include <kinrom/linalg/threads.hpp>  // a released path
