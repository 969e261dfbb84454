// expect: SpatialStencil
// The order is not a number.
#include "support/near_misses.hpp"

using namespace kinrom;
using Refused = Fom<1, Hermite, test::OwnStencil<std::string_view>>;
