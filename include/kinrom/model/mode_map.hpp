// A matrix that acts on the kinetic modes of each term of a KineticSeries.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/eigen.hpp>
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

  Vector operator()(Vector series) const {
    const Index terms = series.size() / kinetic;
    for (Index parity = 0; parity < std::ssize(blocks) && terms > 0; ++parity) {
      const Matrix& block = blocks[to_size(parity)];
      Eigen::Map<Matrix, 0, Eigen::Stride<Eigen::Dynamic, 2>> half(
          series.data() + parity, block.cols(), terms, {kinetic, 2});
      Matrix image(block.rows(), terms);
      multiply(block, half, image);
      half = image.topRows(block.cols());
    }
    if (table) along_axes(series);
    return series;
  }

  Columns operator()(Columns all) const {
    for (Vector& series : all) series = (*this)(std::move(series));
    return all;
  }

 private:
  void along_axes(Vector& series) const {
    const Index fluid = table->size() - kinetic;
    Vector all(table->size());
    Vector image(all.size());
    for (Index first = 0; first < series.size(); first += kinetic) {
      for (Index n = 0; n < all.size(); ++n)
        all[(*table)[n].place] = n < fluid ? 0 : series[first + n - fluid];
      for (std::size_t a = 0; a < 3; ++a) {
        if (factors[a].empty()) continue;
        factors[a].apply(Lines::of(table->counts, a), all.data(), image.data());
        all.swap(image);
      }
      for (Index n = 0; n < kinetic; ++n) series[first + n] = all[(*table)[fluid + n].place];
    }
  }
};

}  // namespace kinrom::detail
