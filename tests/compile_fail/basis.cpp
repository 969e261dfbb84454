// expect: VelocityBasis
// scale() returns a float.
#include "support/near_misses.hpp"

using namespace kinrom;
using Refused = Fom<1, test::OwnBasis<float>>;
