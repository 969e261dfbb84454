// What a model keeps of its full-size modes when a run is too large for a query to hold them, or is
// spread over ranks.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/model/start_modes.hpp>
#include <kinrom/training/nested_model.hpp>
#include <kinrom/training/series_share.hpp>

namespace kinrom::detail {

/// Adds the terms that are more than round-off in a state, [padded x, mode].
inline void add_start_terms(const Eigen::Map<const Matrix>& c, SeriesShare& share,
                            std::set<Index>& terms) {
  const double size = share.domain().largest(c.data(), c.size());
  terms.insert(0);
  if (size == 0) return;
  const Vector squares = share.squares(share.analyse(c, 0), c.cols(), size);
  const double noise =
      std::max(1e-28 * squares.sum(), 1e-20 * squares.tail(squares.size() - 1).sum());
  for (Index t = 1; t < squares.size(); ++t) {
    if (squares[t] > noise) terms.insert(t);
  }
}

/// Over ranks: gives each the whole modes if they are few enough, and otherwise none.
inline std::shared_ptr<const ModelModes> gathered_modes(const NestedModel& model,
                                                        const SeriesShare& share) {
  double size = 0;
  for (const auto& windows : *model.modes) {
    for (const Columns& u : windows) size += double(std::ssize(u) * height(u));
  }
  if (share.domain().total(size) > double(limits::gathered_modes)) return nullptr;

  ModelModes all = *model.modes;
  for (std::size_t s = 0; s < all.size(); ++s) {
    const Index kinetic = model.common.partition(s).kinetic();
    for (Columns& u : all[s]) {
      std::vector<Index> terms(to_size(height(u, share.domain().ranks()) / kinetic));
      std::iota(terms.begin(), terms.end(), 0);
      for (Vector& mode : u) mode = share.gather(mode, kinetic, terms);
    }
  }
  return std::make_shared<const ModelModes>(std::move(all));
}

/// Gives a model its StartModes for these terms, and the modes that all ranks can hold.
inline void finish_large_model(NestedModel& model, const Patch& patch,
                               const std::set<Index>& begun) {
  const SeriesShare share(patch);
  const std::shared_ptr<const ModelModes> own = model.modes;
  if (patch.domain.is_spread()) model.modes = gathered_modes(model, share);

  // Beside the modes themselves they are worth keeping only if they are smaller than a state.
  const std::vector<Index> terms(begun.begin(), begun.end());
  const auto is_small = [&](const auto& windows) {
    return windows[0].size() * terms.size() < patch.grid.size();
  };
  if (model.modes && !std::ranges::all_of(*own, is_small)) return;
  for (std::size_t s = 0; s < own->size(); ++s) {
    const Index kinetic = model.common.partition(s).kinetic();
    const Columns& u = (*own)[s][0];
    Matrix modes(std::ssize(terms) * kinetic, std::ssize(u));
    for (Index i = 0; i < modes.cols(); ++i)
      modes.col(i) = share.gather(u[to_size(i)], kinetic, terms);
    model.common.starts.push_back({terms, std::move(modes)});
  }
}

}  // namespace kinrom::detail
