// A matrix applied along one axis of a row-major array.
#pragma once

#include <array>
#include <cstddef>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>

namespace kinrom::detail {

using Extents = std::array<Index, 3>;

/// An array as [outer, length, inner], for the axis in the middle.
struct Lines {
  Index outer;
  Index length;
  Index inner;

  /// Each entry of the array may be `width` numbers.
  static Lines of(const Extents& extents, std::size_t axis, Index width = 1) {
    Lines lines{1, extents[axis], width};
    for (std::size_t a = 0; a < 3; ++a) {
      if (a != axis) (a < axis ? lines.outer : lines.inner) *= extents[a];
    }
    return lines;
  }

  /// Calls visit(start) for each line. Its entries are `inner` apart.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (Index o = 0; o < outer; ++o) {
      for (Index i = 0; i < inner; ++i) visit(o * length * inner + i);
    }
  }
};

class AxisMatrix {
 public:
  AxisMatrix() = default;

  /// With the entries entry(i, j).
  template <class Entry>
  AxisMatrix(Index rows, Index columns, const Entry& entry)
      : rows_(rows), m_(zeros(padded(rows), columns)) {
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < rows; ++i) m_(i, j) = entry(i, j);
    }
  }
  explicit AxisMatrix(const Matrix& m) : AxisMatrix(m.rows(), m.cols(), m) {}

  bool empty() const { return rows_ == 0; }
  Index rows() const { return rows_; }
  AxisMatrix transposed() const { return {m_.cols(), rows_, m_.transpose()}; }

  /// out[o, i, x] = sum_j m(i, j) in[o, j, x], or +=. The two must not overlap.
  void apply(const Lines& lines, const double* in, double* out, Into into = Into::replace) const {
    const auto [outer, length, inner] = lines;
    if (inner == 1 && rows_ % lanes == 0) {
      return MatrixProduct{m_.data(), m_.rows(), in,     1,     length, out,
                           rows_,     rows_,     length, outer, into}
          .run();
    }
    for (Index o = 0; o < outer; ++o, in += length * inner, out += rows_ * inner) {
      if (inner == 1) {
        to_line(in, out, into);
        continue;
      }
      const Index packed = inner / lanes * lanes;
      MatrixProduct{in, inner, m_.data(), m_.rows(), 1, out, inner, packed, length, rows_, into}
          .run();
      for (Index x = packed; x < inner; ++x) to_line(in + x, out + x, into, inner);
    }
  }

 private:
  void to_line(const double* in, double* out, Into into, Index stride = 1) const {
    for (Index i = 0; i < rows_; i += lanes) {
      Pack total{};
      for (Index j = 0; j < m_.cols(); ++j) total += load(&m_(i, j)) * in[j * stride];
      for (Index lane = 0; lane < lanes && i + lane < rows_; ++lane) {
        double& to = out[(i + lane) * stride];
        to = into == Into::add ? to + total[lane] : total[lane];
      }
    }
  }

  Index rows_ = 0;
  Matrix m_;
};

}  // namespace kinrom::detail
