// Policies of a user's own. Each meets its concept for one template argument, and misses it by one
// member for another.
#pragma once

#include <array>
#include <string_view>

#include <kinrom/solver.hpp>

namespace kinrom::test {

template <class Scale>
struct OwnBasis : Hermite {
  static const std::array<BasisParameter<OwnBasis>, 2> parameters;
  Scale scale() const;
};

template <class Order>
struct OwnStencil {
  static constexpr Order order{};
  static constexpr std::string_view name = "own";
  static constexpr std::array weights{0.5};
};

struct StencilOfAnObject {
  static constexpr int order = 2;
  static constexpr std::string_view name = "own";
  double wavenumber(double theta) const;
};

template <class Next>
struct OwnIntegrator {
  double dt = 0;
  static constexpr int order = 1;
  static constexpr std::string_view name = "own";

  struct Stepper {
    Stepper(const OwnIntegrator&, Ode&, const Eigen::VectorXd&);
    void step(Ode&, const Eigen::VectorXd& now, Next next, double h);
  };
};

template <class Rank>
struct OwnProjector : FullOrder {
  struct Closure : detail::Truncation {
    using Truncation::Truncation;
    static Rank rank();
  };
};

}  // namespace kinrom::test
