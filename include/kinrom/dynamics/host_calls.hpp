// Calls a host's terms on a state, checks what they give, and accounts for it. The dynamics see
// only the interface HostCalls, so a program that attaches nothing compiles none of this.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <utility>

#include <kinrom/basis/coefficients.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/denormals.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/xtensor.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/dynamics/dynamics.hpp>
#include <kinrom/dynamics/readings.hpp>
#include <kinrom/dynamics/stage.hpp>
#include <kinrom/errors.hpp>
#include <kinrom/field/applied_field.hpp>
#include <kinrom/problem/initial_state.hpp>

namespace kinrom::detail {

template <class Dynamics>
class StageOf final : public Stage {
 public:
  StageOf(const Dynamics& dynamics, const double* y, double time, bool of_source)
      : dynamics_(&dynamics), y_(y), time_(time), of_source_(of_source) {}

  double time() const override { return time_; }
  Grid grid() const override { return dynamics_->plasma().grid; }

  Invariants invariants() const override {
    saw_velocities_ = true;
    return detail::invariants(*dynamics_, y_);
  }

  Eigen::VectorXd applied_field(std::size_t axis) const override {
    return component_of(dynamics_->applied_field(of_source_ ? y_ : nullptr, time_), axis,
                        dynamics_->domain());
  }

  /// Whether anything was read that a kick changes.
  bool saw_velocities() const { return saw_velocities_; }

  /// Returns check(). An iteration that diverges is not the host's fault, whatever it then gives.
  template <class Check>
  auto blame(const Check& check) const {
    try {
      return check();
    } catch (const std::invalid_argument&) {
      if (largest_magnitude(y_, dynamics_->size()) < 1e100 &&
          std::all_of(y_, y_ + dynamics_->size(), is_finite))
        throw;
      throw ConvergenceError("the state is no longer finite");
    }
  }

 private:
  void read(Reading reading, std::span<double> out) const override {
    if (reading.kind == Reading::momentum || reading.kind == Reading::energy)
      saw_velocities_ = true;
    detail::read(*dynamics_, y_, reading, out);
  }

  void read_coefficients(std::size_t species, std::span<double> out) const override {
    saw_velocities_ = true;
    detail::read_coefficients(*dynamics_, y_, species, out);
  }

  std::size_t mode_count(std::size_t species) const override {
    return whole_mode_count(*dynamics_, species);
  }

  const Dynamics* dynamics_;
  const double* y_;
  double time_;
  bool of_source_;
  mutable bool saw_velocities_ = false;
};

/// Adds a field, [axis, x], to padded rows. Only so many axes are `pushed`.
inline void add_attached_field(std::span<const double> e, const Domain& domain, std::size_t pushed,
                               double time, double* rows) {
  const std::size_t points = to_size(domain.all_points());
  const std::size_t first = to_size(domain.first());
  for (std::size_t a = 0; a * points < e.size(); ++a, rows += domain.pitch()) {
    for (std::size_t j = first; j < first + to_size(domain.points()); ++j) {
      const double value = e[a * points + j];
      if (!is_finite(value) || (a >= pushed && value != 0)) {
        refuse("the attached field has e[", a, ", ", j, "] = ", value, " at t = ", time,
               is_finite(value) ? ", but it must be 0: the model was trained without a force "
                                  "along that axis"
                                : ", but it must be finite");
      }
      rows[j - first] += value;
    }
  }
}

template <class Dynamics>
class HostCallsOf final : public HostCalls<Dynamics> {
 public:
  bool add_field(const Dynamics& dynamics, const double* y, double time, Vector& work,
                 double* rows) const override {
    const auto& plasma = dynamics.plasma();
    const std::span e(work.data(), axes * plasma.grid.size());
    std::fill(e.begin(), e.end(), 0.0);
    const StageOf stage(dynamics, y, time, false);
    {
      [[maybe_unused]] const CallersMode mode;
      (*plasma.host.field)(stage, e);
    }
    stage.blame([&] { add_attached_field(e, dynamics.domain(), dynamics.pushed(), time, rows); });
    return dynamics.domain().most(stage.saw_velocities() ? 1 : 0) > 0;
  }

  void source_rate(Dynamics& dynamics, const double* y, double time, Vector& out) const override {
    std::fill_n(out.data(), out.size(), 0.0);
    for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
      if (dynamics.plasma().host.has_source(s)) add_source(dynamics, s, y, time, out);
    }
  }

  /// The charge that a source brings has its own field at once, as Gauss's law demands. That field
  /// is part of what is supplied.
  void add_sources(Dynamics& dynamics, const double* y, double time, double* out) const override {
    Vector rate(dynamics.size());
    source_rate(dynamics, y, time, rate);
    Matrix growth = zeros(dynamics.domain().pitch(), dynamics.field_components());
    dynamics.solve_gauss(rate.data(), growth.data());
    std::copy_n(growth.data(), dynamics.field_size(), dynamics.field_in(rate.data()));

    const auto& plasma = dynamics.plasma();
    Invariants gain = particle_invariants(dynamics, rate.data());
    dynamics.with_field(y, [&](const double* field) {
      for (const auto& [u, v] :
           {std::pair<const double*, const double*>(growth.data(), field), {field, growth.data()}})
        add(gain, plasma.grid.cell(),
            field_invariants(dynamics.domain(), u, v, growth.cols(), plasma.light_speed));
    });
    add_to_integrals(gain, dynamics.integrals_in(rate.data()));
    add_multiple(out, 1, rate.data(), rate.size());
  }

  /// How far each source changes with its own species, along the state and along the source. That
  /// is exact for a relaxation at one rate, and a fair guess for others.
  double source_stiffness(Dynamics& dynamics, const double* y, double time) const override {
    constexpr double nudge = 1e-3;
    const Index size = dynamics.size();
    double most = 0;
    for (std::size_t s = 0; s < dynamics.parts().size(); ++s) {
      if (!dynamics.plasma().host.has_source(s)) continue;
      const auto& part = dynamics.parts()[s];
      const auto height = [&](const double* v) {
        return dynamics.domain().largest(part.row(v, 0), part.size());
      };
      Vector rate = zeros(size);
      add_source(dynamics, s, y, time, rate);
      for (const double* direction : {y, std::as_const(rate).data()}) {
        const double distance = nudge * height(y);
        if (distance == 0 || height(direction) <= 1e-100 * distance) continue;
        Matrix nudged = copy_of(y, size, 1);
        add_multiple(part.row(nudged.data(), 0), distance / height(direction),
                     part.row(direction, 0), part.size());
        Vector other = zeros(size);
        add_source(dynamics, s, nudged.data(), time, other);
        most = std::max(
            most, dynamics.domain().largest_difference(other.data(), rate.data(), size) / distance);
      }
    }
    return most;
  }

 private:
  static constexpr std::size_t axes = axis_count<typename Dynamics::Velocities>;

  static void add_source(Dynamics& dynamics, std::size_t s, const double* y, double time,
                         Vector& out) {
    const auto& plasma = dynamics.plasma();
    const auto& basis = plasma.species[s].basis;
    auto given =
        xt::xtensor<double, 2>::from_shape({whole_mode_count(dynamics, s), plasma.grid.size()});
    std::fill_n(given.data(), given.size(), 0.0);
    const StageOf stage(dynamics, y, time, true);
    {
      [[maybe_unused]] const CallersMode mode;
      (*plasma.host.sources[s])(stage, given);
    }
    const RowMajorArray<2>& rate = given;
    stage.blame([&] {
      for_species(s, [&] {
        view_coefficients("source's rate", rate.data(), rate.shape(0), rate.shape(1),
                          mode_count(basis), plasma.grid.size());
      });
    });
    const Domain& domain = dynamics.domain();
    dynamics.parts()[s].add_source(
        to_modes(basis, rate.data() + domain.first(), domain.points(), domain.all_points()),
        out.data());
  }
};

template <class Dynamics>
inline constexpr HostCallsOf<Dynamics> host_calls{};

}  // namespace kinrom::detail
