// expect: SpatialStencil.*wavenumber_is_static|wavenumber_is_static.*SpatialStencil
// wavenumber() needs an object.
#include "support/near_misses.hpp"

using namespace kinrom;
using Refused = Fom<1, Hermite, test::StencilOfAnObject>;
