// What the policy concepts accept. compile_fail/ checks what the compiler says of the rest.
#include <string_view>

#include <kinrom/rom.hpp>

#include "support/near_misses.hpp"

namespace kinrom::test {
namespace {

static_assert(VelocityBasis<Hermite> && detail::BandedAcceleration<Hermite>);
static_assert(VelocityBasis<Legendre> && detail::DenseAcceleration<Legendre>);
static_assert(VelocityBasis<OwnBasis<double>> && !VelocityBasis<OwnBasis<float>>);

static_assert(SpatialStencil<Central<2>> && SpatialStencil<Central<6>> && SpatialStencil<Fourier>);
static_assert(SpatialStencil<OwnStencil<int>> && !SpatialStencil<OwnStencil<std::string_view>>);
static_assert(!SpatialStencil<StencilOfAnObject>);

static_assert(TimeIntegrator<ImplicitMidpoint> && TimeIntegrator<GaussLegendre4>);
static_assert(TimeIntegrator<RungeKutta4> && TimeIntegrator<OwnIntegrator<Eigen::VectorXd&>>);
static_assert(TimeIntegrator<OwnIntegrator<Eigen::Ref<Eigen::VectorXd>>>);
static_assert(!TimeIntegrator<OwnIntegrator<Eigen::VectorXf&>>);
static_assert(!TimeIntegrator<OwnIntegrator<Eigen::VectorXd>>);
static_assert(!TimeIntegrator<OwnIntegrator<const Eigen::VectorXd&>>);

static_assert(KineticProjector<FullOrder> && KineticProjector<Pod>);
static_assert(KineticProjector<OwnProjector<Eigen::Index>>);
static_assert(!KineticProjector<OwnProjector<double>>);

// A policy in the wrong slot.
static_assert(!VelocityBasis<Fourier> && !SpatialStencil<RungeKutta4>);
static_assert(!TimeIntegrator<Pod> && !KineticProjector<Hermite>);

// A reduced solver needs a model, and one that was trained with its own policies.
template <class... Model>
constexpr bool makes_rom = std::constructible_from<Rom<1>, Problem<1>, ImplicitMidpoint, Model...>;
static_assert(makes_rom<ReducedModel<1>> && !makes_rom<> && !makes_rom<ReducedModel<2>>);
static_assert(!makes_rom<ReducedModel<1, Legendre>>);
static_assert(!makes_rom<ReducedModel<1, Hermite, Fourier>>);

}  // namespace
}  // namespace kinrom::test
