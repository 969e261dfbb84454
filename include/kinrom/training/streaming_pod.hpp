#include <kinrom/pod/streaming_pod.hpp>  // a released path
