// expect: TimeIntegrator
// step() writes to a vector of floats.
#include "support/near_misses.hpp"

using namespace kinrom;
using Refused = Fom<1, Hermite, Central<2>, test::OwnIntegrator<Eigen::VectorXf>>;
