// expect: saved and loaded only if its integrator is an aggregate of
// A setting that a file has no place for must not be lost in silence.
#include <kinrom/storage/stored.hpp>

struct Damped : kinrom::ImplicitMidpoint {
  double damping = 0;
};

using Solver = kinrom::Fom<1, kinrom::Hermite, kinrom::Central<2>, Damped>;
constexpr auto kind = kinrom::detail::Stored<Solver>::kind;
