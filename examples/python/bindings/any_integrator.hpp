// One TimeIntegrator that is any of the library's five, chosen at run time. With it each solver and
// each way of training is compiled once, and not five times.
#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include <kinrom/rom.hpp>
#include <kinrom/storage/plasma.hpp>

namespace kinrom::python {

/// Ends work that has been told to stop. It is no std::exception, so nothing takes it for a fault.
struct Stopped {};

template <class System>
class AnyStepper;

struct AnyIntegrator {
  std::string name;
  double dt = 0;
  double tolerance = 0;
  int stages = 0;
  const std::atomic<bool>* stop = nullptr;  ///< once it is set, the next step throws Stopped

  static constexpr int order = 2;  ///< the least of them
  template <class System>
  using StepperFor = AnyStepper<System>;

  /// Of the library's integrator with this name and these settings.
  template <class Visitor>
  auto visit(const Visitor& visitor) const {
    if (name == ImplicitMidpoint::name) return visitor(ImplicitMidpoint{dt, tolerance});
    if (name == GaussLegendre4::name) return visitor(GaussLegendre4{dt, tolerance});
    if (name == RungeKutta4::name) return visitor(RungeKutta4{dt});
    if (name == Splitting4::name) return visitor(Splitting4{dt});
    if (name == ForceGradient::name) return visitor(ForceGradient{dt, stages});
    detail::refuse("the integrator is ", name, ", but it must be ImplicitMidpoint, ",
                   "GaussLegendre4, RungeKutta4, Splitting4 or ForceGradient");
  }
};

/// The steppers that see only an Ode. They are the same for every set of policies. For a
/// splitting rule it holds none.
class OdeStepper {
 public:
  [[gnu::noinline]] OdeStepper(const AnyIntegrator& settings, Ode& ode,
                               const Eigen::VectorXd& first)
      : stepper_(settings.visit([&]<class Own>(const Own& own) -> Steppers {
          if constexpr (detail::StepsAnyOde<Own>) return typename Own::Stepper(own, ode, first);
          return {};
        })) {}

  [[gnu::noinline]] void step(detail::StiffOde& ode, const Eigen::VectorXd& now,
                              Eigen::VectorXd& next, double h) {
    std::visit(
        [&](auto& own) {
          if constexpr (requires { own.step(ode, now, next, h); }) own.step(ode, now, next, h);
        },
        stepper_);
  }

  detail::StepperMemory* memory() {
    return std::visit([](auto& own) { return detail::memory_of(own); }, stepper_);
  }
  const detail::StepperMemory* memory() const {
    return std::visit([](const auto& own) { return detail::memory_of(own); }, stepper_);
  }

 private:
  using Steppers = std::variant<std::monostate, ImplicitMidpoint::Stepper, GaussLegendre4::Stepper,
                                RungeKutta4::Stepper>;

  Steppers stepper_;
};

/// A variant of all the steppers would be compiled anew for each System.
template <class System>
class AnyStepper {
 public:
  AnyStepper(const AnyIntegrator& settings, System& system, const Eigen::VectorXd& first)
      : plain_(settings, system, first), stop_(settings.stop) {
    if (settings.name == Splitting4::name) split_.emplace(Splitting4{settings.dt}, system, first);
    if (settings.name == ForceGradient::name)
      split_.emplace(ForceGradient{settings.dt, settings.stages}, system, first);
  }

  static void require_served(const AnyIntegrator& settings,
                             const detail::Plasma<typename System::Velocities>& plasma) {
    using Split = detail::SplittingStepper<System>;
    if (settings.name == Splitting4::name) Split::require_served(Splitting4{}, plasma);
    if (settings.name == ForceGradient::name) Split::require_served(ForceGradient{}, plasma);
  }

  void step(System& system, const Eigen::VectorXd& now, Eigen::VectorXd& next, double h) {
    if (stop_ != nullptr && *stop_) throw Stopped{};
    if (split_) return split_->step(system, now, next, h);
    plain_.step(system, now, next, h);
  }

  std::size_t audit_stride() const {
    return split_ ? split_->audit_stride() : detail::usual_audit_stride;
  }

  detail::StepperMemory* memory() { return plain_.memory(); }
  const detail::StepperMemory* memory() const { return plain_.memory(); }

 private:
  OdeStepper plain_;
  std::optional<detail::SplittingStepper<System>> split_;
  const std::atomic<bool>* stop_;
};

}  // namespace kinrom::python

/// A file has the library's own integrator, so C++ programs read it.
template <>
struct kinrom::detail::StoredIntegrator<kinrom::python::AnyIntegrator> {
  static constexpr bool fits = true;

  static void store(Archive& archive, const python::AnyIntegrator& integrator) {
    integrator.visit(
        [&]<class Own>(const Own& own) { StoredIntegrator<Own>::store(archive, own); });
  }

  static python::AnyIntegrator read(const Archive& archive) {
    return {archive.string("integrator"), archive.number("dt"),
            archive.contains("tolerance") ? archive.number("tolerance") : 0,
            archive.contains("stages") ? int(archive.count("stages", 2, 4)) : 0};
  }
};
