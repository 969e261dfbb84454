// A matrix that acts on the kinetic modes of each term of a KineticSeries.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/across.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/pod/tall_matrix.hpp>

namespace kinrom::detail {

/// With neither blocks nor a table it is the identity.
struct ModeMap {
  Index kinetic = 0;
  /// For one velocity axis: on the even and on the odd modes, with padded columns.
  std::vector<Matrix> blocks{};
  /// For a Product: along each axis in turn, on all modes, with zeros for the fluid ones.
  std::array<AxisMatrix, 3> factors{};
  std::shared_ptr<const ModeTable> table{};

  bool is_identity() const { return blocks.empty() && !table; }

  ModeMap transposed() const {
    ModeMap other = *this;
    for (Matrix& block : other.blocks) block.topRows(block.cols()).transposeInPlace();
    for (AxisMatrix& factor : other.factors) factor = factor.transposed();
    return other;
  }

  /// In place, on states side by side: [padded state, kinetic mode].
  void apply_across(MatrixRef states) const {
    const Index height = states.rows();
    const Index stride = states.outerStride();
    for (Index parity = 0; parity < std::ssize(blocks); ++parity) {
      const Matrix& block = blocks[to_size(parity)];
      const Index size = block.cols();
      double* half = states.data() + parity * stride;
      Matrix image(height, size);
      MatrixProduct{half,   2 * stride, block.data(), block.rows(), 1, image.data(), height,
                    height, size,       size,         Into::replace}
          .run();
      for (Index n = 0; n < size; ++n) copy_packs(&image(0, n), height, half + 2 * n * stride);
    }
    if (table) along_axes(states);
  }

  Columns operator()(Columns all) const {
    std::vector<double*> terms;
    for (Vector& series : all) {
      for (Index first = 0; first < series.size() && !is_identity(); first += kinetic)
        terms.push_back(&series[first]);
    }
    Matrix states(std::min(padded(std::ssize(terms)), batch), kinetic);
    for (std::span<double*> left = terms; !left.empty();) {
      const std::span<double*> some = left.first(std::min(left.size(), to_size(batch)));
      lay_across(some, kinetic, states.data(), states.rows());
      apply_across(states.topRows(whole_packs(std::ssize(some))));
      take_across(states.data(), states.rows(), kinetic, some);
      left = left.subspan(some.size());
    }
    return all;
  }

  Vector operator()(Vector series) const {
    Columns one(1);
    one[0] = std::move(series);
    return std::move((*this)(std::move(one))[0]);
  }

 private:
  /// So many terms side by side keep the multipliers busy.
  static constexpr Index batch = 16;

  void along_axes(MatrixRef& states) const {
    const Index fluid = table->size() - kinetic;
    const Index height = states.rows();
    Matrix all(height, table->size());
    Matrix image(height, table->size());
    const auto place = [&](Index n) { return &all(0, (*table)[n].place); };
    for (Index n = 0; n < fluid; ++n) std::fill_n(place(n), height, 0.0);
    for (Index n = 0; n < kinetic; ++n) copy_packs(&states(0, n), height, place(fluid + n));
    for (std::size_t a = 0; a < 3; ++a) {
      if (factors[a].empty()) continue;
      factors[a].apply(Lines::of(table->counts, a, height), all.data(), image.data());
      all.swap(image);
    }
    for (Index n = 0; n < kinetic; ++n) copy_packs(place(fluid + n), height, &states(0, n));
  }
};

}  // namespace kinrom::detail
