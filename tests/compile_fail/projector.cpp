// expect: KineticProjector
// The closure's rank() returns a double.
#include "support/near_misses.hpp"

using namespace kinrom;
using Refused = Solver<1, Hermite, Central<2>, ImplicitMidpoint, test::OwnProjector<double>>;
