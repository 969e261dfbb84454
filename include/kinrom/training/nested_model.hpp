// A model together with all smaller ones. POD modes come in order, so a smaller basis is the start
// of a larger one and its operators are blocks of the larger one's. Making it reads nothing of full
// size.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/detail/compiled_once.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/model/coupling_cut.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/training/operator_norms.hpp>
#include <kinrom/training/pod_weighting.hpp>

namespace kinrom::detail {

/// Which modes to keep. As it is made, all.
struct Cut {
  double tolerance = 0;        ///< of sigma_i / sigma_1 in each window
  double field_tolerance = 0;  ///< likewise for the field
  Index rank = to_index(limits::rank);
};

/// The first rows and columns. Eigen's own block of a matrix with no entries would offset a null
/// pointer.
inline Matrix corner(const Matrix& a, Index rows, Index columns) {
  return rows * columns == 0 ? Matrix(rows, columns) : Matrix(a.topLeftCorner(rows, columns));
}

struct NestedWindow {
  /// With Z = (1 - V U^T) S for so many random vectors S, the mean of |Z^T r|^2 is the square of
  /// what projecting r loses.
  static constexpr Index probes = 8;

  Window whole;                    ///< its `galerkin` is tested with V, V's padding, and then S
  Matrix shares;                   ///< S^T U
  std::vector<Matrix> push_grams;  ///< of G U, for each axis

  Index rank(const Cut& cut) const {
    const Vector& sigma = whole.singular_values;
    return sigma.size() == 0
               ? 0
               : std::min(cut.rank, (sigma.array() > cut.tolerance * sigma[0]).count());
  }

  /// `slices` are the columns of Operators::acceleration to keep.
  Window first(Index rank, Index rank_before, const std::vector<Index>& slices) const {
    const Index tests = whole.galerkin.tests;
    Matrix to_probes = Matrix::Zero(probes, tests);
    to_probes.leftCols(rank) = -corner(shares, probes, rank);
    to_probes.rightCols(probes).setIdentity();
    Window window{whole.singular_values.head(rank),
                  tested(Matrix::Identity(rank, tests), rank, slices),
                  tested(to_probes, rank, slices),
                  {},
                  corner(whole.outlet, whole.outlet.rows(), rank),
                  corner(whole.feedback, whole.feedback.rows(), rank),
                  corner(whole.entry, std::min(rank, whole.entry.rows()), rank_before)};
    window.norms = operator_norms(window.galerkin, push_grams);
    return window;
  }

 private:
  /// The operators on the first modes, for these sums of the tests, [sum, test].
  Operators tested(const Matrix& sums, Index rank, const std::vector<Index>& slices) const {
    const Operators& all = whole.galerkin;
    const Matrix left = with_padding(sums);
    // Block b of the result is from block from(b) of `blocks`, which are each [test, mode].
    const auto cut = [&](const Matrix& blocks, Index count, const auto& from) {
      Matrix part(left.rows(), rank * count);
      for (Index b = 0; b < count && rank > 0; ++b) {
        const double* block = blocks.data() + from(b) * all.tests * whole.rank();
        multiply(left, Eigen::Map<const Matrix>(block, all.tests, rank),
                 part.middleCols(b * rank, rank));
      }
      return part;
    };
    const auto same = [](Index b) { return b; };
    const Index axes = all.drift.cols() / std::max<Index>(whole.rank(), 1);
    const Index inlets = all.inlets.cols() / all.tests;
    Operators part{sums.rows(),
                   cut(all.streaming, axes, same),
                   cut(all.drift, axes, same),
                   cut(all.collisions, 1, same),
                   cut(all.acceleration, std::ssize(slices), [&](Index b) { return slices[b]; }),
                   Matrix(all.inlets.rows(), inlets * sums.rows())};
    part.acceleration.resize(left.rows() * rank, std::ssize(slices));
    for (Index b = 0; b < inlets && part.tests > 0; ++b) {
      multiply(all.inlets.middleCols(b * all.tests, all.tests), sums.transpose(),
               part.inlets.middleCols(b * part.tests, part.tests));
    }
    return part;
  }
};

struct NestedModel {
  ModelData common;    ///< all but the windows
  Vector field_sizes;  ///< sigma_i / sigma_1 of each field mode; 1 for one that always stays
  double field_tolerance = 0;
  std::vector<std::vector<NestedWindow>> windows{};  ///< [species][window]
  std::shared_ptr<const ModelModes> modes{};
  std::vector<std::shared_ptr<const PodWeighting>> weightings{};  ///< per species

  /// It shares the modes of the whole, and uses the first of them. That does for runs, but a model
  /// that a user gets needs modes of its own.
  template <class = CompiledOnce>
  ModelHandle cut(const Cut& cut) const;
};

template <class>
ModelHandle NestedModel::cut(const Cut& cut) const {
  ModelData data = common;
  const Index all = field_sizes.size();
  std::vector<Index> slices;
  for (Index i = 0; i < all * data.layout.channels.count(); ++i) {
    if (field_sizes[i % all] <= cut.field_tolerance) continue;
    if (i < all) data.field_modes.col(std::ssize(slices)) = common.field_modes.col(i);
    slices.push_back(i);
  }
  data.field_modes.conservativeResize(Eigen::NoChange,
                                      std::ssize(slices) / data.layout.channels.count());
  for (std::size_t s = 0; s < windows.size(); ++s) {
    std::vector<Window>& made = data.species.emplace_back().windows;
    for (const NestedWindow& window : windows[s]) {
      made.push_back(window.first(window.rank(cut), made.empty() ? 0 : made.back().rank(), slices));
      if (data.norm != Norm::distribution || !data.partition(s).one_axis()) continue;
      cut_coupling(made.back(), to_index(data.grid.points),
                   std::max(field_tolerance, cut.field_tolerance));
    }
  }
  return {std::make_shared<const ModelData>(std::move(data)), modes};
}

}  // namespace kinrom::detail
