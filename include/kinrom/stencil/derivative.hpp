// Applies a stencil to a row, fused with the loops that make the row and use the result.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/stencil/circulant.hpp>
#include <kinrom/stencil/concept.hpp>
#include <kinrom/stencil/symbol.hpp>

namespace kinrom::detail {

/// Holds a row of scratch, so each thread needs its own.
template <SpatialStencil Stencil>
class Derivative {
 public:
  explicit Derivative(const Grid& grid)
      : points_(to_index(grid.points)), row_(zeros(padded(points_) + 2 * halo)) {
    if constexpr (LocalStencil<Stencil>) {
      unit_ = Stencil::weights[0] / grid.spacing();
    } else {
      circulant_.emplace(symbol<Stencil>(grid), points_);
    }
    const Index in_last_pack = (points_ - 1) % lanes + 1;
    std::fill_n(inside_.begin(), in_last_pack, 1.0);
    if (in_last_pack < lanes) beyond_[in_last_pack] = 1;
  }

  /// The factor that apply() leaves out. Callers fold it into their own coefficients.
  double unit() const { return unit_; }

  /// With g(j) the pack of a row at j, calls use(j, pack of D g / unit()) for every pack.
  template <class Row, class Use>
  [[gnu::always_inline]] void apply(const Row& g, const Use& use) {
    if constexpr (radius == 1) {
      in_registers(g, use);
    } else {
      through_memory(g, use);
    }
  }

  template <class Values>
  Vector operator()(const Values& values) {
    using Row = Eigen::VectorX<typename Values::Scalar>;
    Row in = Row::Zero(padded(points_));
    Row out = in;
    in.head(points_) = unit() * values;
    apply([&](Index j) { return load(&in[j]); }, [&](Index j, Pack d) { store(&out[j], d); });
    return out.head(points_);
  }

 private:
  static constexpr Index radius = [] {
    if constexpr (LocalStencil<Stencil>) return to_index(Stencil::weights.size());
    return Index{0};
  }();
  static constexpr Index halo = padded(radius);

  /// One loop, in which the neighbours of a pack come from the packs on either side of it.
  template <class Row, class Use>
  [[gnu::always_inline]] void in_registers(const Row& g, const Use& use) const {
    const Index last = (points_ - 1) & -lanes;  // where the last pack starts
    Pack here = g(0);
    const double first_value = here[0];
    Pack before = Pack{} + g(last)[points_ - 1 - last];
    for (Index j = 0; j < last; j += lanes) {
      const Pack after = g(j + lanes);
      use(j, slide<1>(here, after) - slide<lanes - 1>(before, here));
      before = here;
      here = after;
    }
    here += first_value * load(beyond_.data());
    const Pack slope = slide<1>(here, Pack{} + first_value) - slide<lanes - 1>(before, here);
    use(last, slope * load(inside_.data()));
  }

  template <class Row, class Use>
  [[gnu::always_inline]] void through_memory(const Row& g, const Use& use) {
    const Index points = points_;
    double* row = row_.data() + halo;
    for (Index j = 0; j < points; j += lanes) store(row + j, g(j));
    if constexpr (LocalStencil<Stencil>) {
      for (Index d = 1; d <= radius; ++d) {
        row[-d] = row[points - d];
        row[points + d - 1] = row[d - 1];
      }
    } else {
      circulant_->apply(row, row);
    }
    Index j = 0;
    for (; j + lanes <= points; j += lanes) use(j, difference(row + j));
    if (j < points) use(j, difference(row + j) * load(inside_.data()));
  }

  [[gnu::always_inline]] static Pack difference(const double* g) {
    if constexpr (LocalStencil<Stencil>) {
      Pack sum = load(g + 1) - load(g - 1);
#pragma GCC unroll 8
      for (Index d = 2; d <= radius; ++d) {
        sum += Stencil::weights[d - 1] / Stencil::weights[0] * (load(g + d) - load(g - d));
      }
      return sum;
    } else {
      return load(g);
    }
  }

  Index points_;
  double unit_ = 1;
  Vector row_;
  std::array<double, lanes> inside_{};  ///< 1 in the lanes of the last pack that are on the grid
  std::array<double, lanes> beyond_{};  ///< 1 in the lane after them
  CirculantUnless<LocalStencil<Stencil>> circulant_;
};

}  // namespace kinrom::detail
