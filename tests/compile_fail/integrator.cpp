// expect: TimeIntegrator.*step_takes_next_by_reference|step_takes_next_by_reference.*TimeIntegrator
// step() writes to a copy.
#include "support/near_misses.hpp"

using namespace kinrom;
using Refused = Fom<1, Hermite, Central<2>, test::OwnIntegrator<Eigen::VectorXd>>;
