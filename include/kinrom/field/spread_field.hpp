// A FieldSolver on the points of a Domain. If that is spread, every rank gathers the rows, solves
// on the whole grid and keeps its own points: a field is a few rows, and a species has hundreds.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/field/concept.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

template <FieldSolver Field>
class SpreadField {
 public:
  template <class Plasma>
  SpreadField(const Plasma& plasma, const Domain& domain)
      : field_(plasma),
        domain_(domain),
        extents_(extents_of(plasma.grid)),
        given_(zeros(domain.is_spread() ? padded(domain.all_points()) : 0, rows())),
        found_(given_) {}

  Index rows() const { return field_.rows(); }
  bool evolves() const { return field_.evolves(); }
  double light_frequency() const { return field_.light_frequency(); }

  void solve(double* charge, double* field) {
    if (!domain_.is_spread()) return field_.solve(charge, field);
    field_.solve(gather(charge, 1), found_.data());
    for (std::size_t a = 0; a < 3; ++a) {
      if (extents_[a] > 1) keep(found_, to_index(a), field);
    }
  }

  void rate(const double* field, double* out)
    requires EvolvingField<Field>
  {
    if (!domain_.is_spread()) return field_.rate(field, out);
    std::fill_n(found_.data(), found_.size(), 0.0);
    for (Index row = 0; row < rows(); ++row)
      std::copy_n(out + row * domain_.pitch(), domain_.points(), &found_(domain_.first(), row));
    field_.rate(gather(field, rows()), found_.data());
    for (Index row = 0; row < rows(); ++row) keep(found_, row, out);
  }

  void step_in_vacuum(double gamma, double* field)
    requires EvolvingField<Field>
  {
    if (!domain_.is_spread()) return field_.step_in_vacuum(gamma, field);
    field_.step_in_vacuum(gamma, gather(field, rows()));
    for (Index row = 0; row < rows(); ++row) keep(given_, row, field);
  }

 private:
  double* gather(const double* own, Index count) {
    for (Index row = 0; row < count; ++row)
      domain_.gather(own + row * domain_.pitch(), &given_(0, row));
    return given_.data();
  }

  void keep(const Matrix& whole, Index row, double* own) const {
    std::copy_n(&whole(domain_.first(), row), domain_.points(), own + row * domain_.pitch());
  }

  Field field_;
  Domain domain_;
  std::array<Index, 3> extents_;
  Matrix given_, found_;  ///< [padded point of the whole grid, component]
};

}  // namespace kinrom::detail
