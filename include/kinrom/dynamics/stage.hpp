// What a host's field or source sees of a step.
#pragma once

#include <cstddef>
#include <span>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/conservation.hpp>
#include <kinrom/dynamics/readings.hpp>
#include <kinrom/problem/grid.hpp>

namespace kinrom {

/// The state at one stage of a step, with a solver's own accessors. It lives for one call. An
/// integrator also tries states that it does not keep, and not in the order of their times.
class Stage : public detail::Readings<Stage> {
 public:
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

  virtual double time() const = 0;
  virtual Grid grid() const = 0;
  virtual Invariants invariants() const = 0;

  /// The drivers' field. For a source it has the attached field too.
  virtual Eigen::VectorXd applied_field(std::size_t axis) const = 0;
  Eigen::VectorXd applied_field() const { return applied_field(0); }

 protected:
  Stage() = default;
  ~Stage() = default;

 private:
  friend detail::Readings<Stage>;

  virtual void read(detail::Reading reading, std::span<double> out) const = 0;
  virtual void read_coefficients(std::size_t species, std::span<double> out) const = 0;
  virtual std::size_t mode_count(std::size_t species) const = 0;
};

}  // namespace kinrom
