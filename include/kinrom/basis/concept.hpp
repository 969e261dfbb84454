// What a velocity basis must provide. With f = sum_n C_n(x, t) phi_n(v), every basis gives
//
//   dC/dt = -D (scale J + centre) C + q / (m scale) E (G C) - nu eta C,    density = scale C_0.
//
// The matrices J (symmetric, tridiagonal, zero diagonal) and G hold no parameter, and an entry does
// not depend on the number of modes. That is what makes a reduced model affine in its parameters.
// The first three rows of G must be strictly lower triangular, or the invariants are lost.
#pragma once

#include <concepts>
#include <cstddef>
#include <string_view>

#include <kinrom/detail/eigen.hpp>

namespace kinrom {

/// The name of one of a basis' numbers, for files and parameter ranges.
template <class Basis>
struct BasisParameter {
  std::string_view name;
  double Basis::*member;
};

namespace detail {

/// G has one band, G(n, n - 1) = lowering(n). Such a basis gets the fastest kernels.
template <class B>
concept BandedAcceleration = requires(Eigen::Index n) {
  { B::lowering(n) } -> std::same_as<double>;
};

/// accelerate(c, out) sets out = c G^T for arrays [x, mode]; the bound is on G's spectral radius.
template <class B>
concept DenseAcceleration = requires(const Eigen::Ref<const Eigen::MatrixXd>& c,
                                     Eigen::Ref<Eigen::MatrixXd> out, Eigen::Index modes) {
  B::accelerate(c, out);
  { B::acceleration_bound(modes) } -> std::same_as<double>;
};

/// Its coefficients are values on a uniform grid. It brings AxisOperators of its own, and solvers
/// keep it in modes whose J is tridiagonal only in the fluid rows. Sinc is the one such basis.
template <class B>
concept GridBasis = B::is_grid && requires(const B basis) {
  { basis.spacing() } -> std::same_as<double>;
};

template <class B>
concept Acceleration = BandedAcceleration<B> || DenseAcceleration<B> || GridBasis<B>;

/// For Norm::distribution, from a basis that is not orthogonal. overlaps(n, modes) is the integral
/// of phi_m phi_n over that of phi_0^2, for each m < modes; it must be 0 for odd m + n. When POD
/// modes are chosen, the square of C_n counts emphasis(n) times, and f is left out
/// where it is more than `horizon` times the scale from the centre.
template <class B>
concept OverlappingBasis = requires(Eigen::Index n) {
  { B::overlaps(n, n) } -> std::same_as<Eigen::VectorXd>;
  { B::emphasis(n) } -> std::same_as<double>;
  { B::horizon } -> std::convertible_to<double>;
};

template <class B>
concept AxisBasis =
    std::semiregular<B> && Acceleration<B> &&
    requires(const B basis, Eigen::Index n, double v, const Eigen::MatrixXd& samples) {
      { B::name } -> std::convertible_to<std::string_view>;
      { B::remedy } -> std::convertible_to<std::string_view>;  // for a state that does not fit
      { B::parameters[0] } -> std::convertible_to<BasisParameter<B>>;
      { basis.modes } -> std::convertible_to<std::size_t>;
      basis.validate();  // throws std::invalid_argument for a bad parameter
      { basis.scale() } -> std::same_as<double>;
      { basis.centre() } -> std::same_as<double>;
      { basis.coupling(n) } -> std::same_as<double>;                // J(n, n - 1); 0 at n = 0
      { basis.functions(v) } -> std::same_as<Eigen::VectorXd>;      // every phi_n(v)
      { basis.maxwellian(v, v) } -> std::same_as<Eigen::VectorXd>;  // C for (thermal speed, drift)
      { basis.nodes() } -> std::same_as<Eigen::VectorXd>;           // where f is sampled
      { basis.project(samples) } -> std::same_as<Eigen::MatrixXd>;  // [x, node] -> [x, mode]
    };

template <class B>
concept ProductBasis = B::is_product;

template <class B>
concept AxisOrProduct = AxisBasis<B> || ProductBasis<B>;

}  // namespace detail

/// A basis in one velocity, as above, or a Product of such.
template <class B>
concept VelocityBasis = detail::AxisOrProduct<B>;

}  // namespace kinrom
