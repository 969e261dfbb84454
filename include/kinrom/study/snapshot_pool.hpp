// The POD of any choice of runs. Each run's snapshots are kept apart, and the block of the Gram
// matrix between two runs is made once, however many models have both.
#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/pod/gram_svd.hpp>
#include <kinrom/study/snapshot_store.hpp>
#include <kinrom/training/window_sketch.hpp>

namespace kinrom::detail {

/// Threads may share it, and what it gives does not depend on their order.
class SnapshotPool {
 public:
  SnapshotPool(std::size_t budget, const std::filesystem::path& folder) : store_(budget, folder) {}

  bool has_spilt() { return store_.has_spilt(); }

  /// Takes all that one run has in one window, for one species.
  void add(std::size_t run, std::size_t window, std::size_t species, WindowSketch sketch,
           Index kinetic) {
    constexpr std::size_t few = 20;  // which hardly shrink
    if (sketch.states.columns.size() > few) sketch.states.compress();
    level(sketch.states.columns);
    sketch.backgrounds.compress();
    Entry entry{{}, {}, std::move(sketch.backgrounds.columns)};
    for (Vector& column : sketch.states.columns)
      entry.means.push_back(take_background(column, kinetic));
    entry.waves = store_.put(std::move(sketch.states.columns));
    const std::scoped_lock lock(mutex_);
    entries_.emplace(Key{run, run, window, species}, std::move(entry));
  }

  /// What the pool has of one run in one window, for one species.
  struct Part {
    std::size_t window, species;
    std::shared_ptr<const Columns> waves;
    Columns means, backgrounds;
  };

  /// All of a run, for a file or for another pool.
  std::vector<Part> of(std::size_t run) {
    std::vector<Part> parts;
    const std::scoped_lock lock(mutex_);
    for (auto next = entries_.lower_bound({run, run, 0, 0});
         next != entries_.end() && next->first[0] == run; ++next) {
      const auto& [key, entry] = *next;
      parts.push_back({key[2], key[3], store_.get(entry.waves), entry.means, entry.backgrounds});
    }
    return parts;
  }

  void restore(std::size_t run, const std::vector<Part>& parts) {
    const std::scoped_lock lock(mutex_);
    for (const Part& part : parts) {
      entries_.emplace(Key{run, run, part.window, part.species},
                       Entry{store_.put(*part.waves), part.means, part.backgrounds});
    }
  }

  /// What WindowSketch::basis() would give for these runs, in this order.
  PodBasis basis(const std::vector<std::size_t>& runs, std::size_t window, std::size_t species,
                 double tolerance, Index kinetic) {
    std::vector<std::shared_ptr<const Columns>> waves;
    WindowSketch all({{}, tolerance});
    Columns means;
    for (const std::size_t run : runs) {
      const Entry& entry = *find(entries_, {run, run, window, species});
      waves.push_back(store_.get(entry.waves));
      means.insert(means.end(), entry.means.begin(), entry.means.end());
      for (const Vector& background : entry.backgrounds) all.backgrounds.add(background);
    }
    std::vector<Eigen::Map<const Vector>> columns;
    for (const auto& own : waves) {
      for (const Vector& wave : *own) columns.emplace_back(wave.data(), wave.size());
    }
    if (tolerance < least_gram_tolerance) {
      for (std::size_t j = 0; j < columns.size(); ++j) {
        Vector state = columns[j];
        state.head(2 * kinetic) = means[j];
        all.states.add(std::move(state));
      }
      return all.basis(all.states.options, kinetic);
    }

    // The means either share the waves' columns, or have their own after them.
    const bool parted = !all.backgrounds.columns.empty();
    if (parted) means = all.parted_means(std::move(means));
    const Index count = std::ssize(means);
    const Index size = std::ssize(columns) + (parted ? count : 0);
    Matrix gram = Matrix::Zero(size, size);
    fill_wave_gram(runs, waves, window, species, gram);
    gram.bottomRightCorner(count, count) += symmetric_product(means, means);

    const LeftSvd svd = gram_svd(gram, tolerance);
    const Matrix weights = svd.vectors * svd.values.cwiseInverse().asDiagonal();
    PodBasis basis{{}, svd.values};
    if (weights.size() == 0) return basis;
    combine_columns(columns, weights.topRows(std::ssize(columns)), basis.modes);
    combine_columns(means, weights.bottomRows(count), means);
    for (std::size_t i = 0; i < means.size(); ++i) {
      if (columns.empty()) basis.modes[i].resize(2 * kinetic);
      basis.modes[i].head(2 * kinetic) = means[i];
    }
    orthonormalise(basis.modes);
    return basis;
  }

 private:
  using Key = std::array<std::size_t, 4>;  ///< two runs, the window and the species

  /// A state is its mean over x plus its wave.
  struct Entry {
    SnapshotStore::Ticket waves;
    Columns means;
    Columns backgrounds;  ///< as in a WindowSketch
  };

  template <class T>
  const T* find(const std::map<Key, T>& map, const Key& key) {
    const std::scoped_lock lock(mutex_);
    const auto found = map.find(key);
    return found == map.end() ? nullptr : &found->second;
  }

  void fill_wave_gram(const std::vector<std::size_t>& runs,
                      const std::vector<std::shared_ptr<const Columns>>& waves, std::size_t window,
                      std::size_t species, Matrix& gram) {
    Index row = 0;
    for (std::size_t i = 0; i < runs.size(); row += std::ssize(*waves[i++])) {
      Index column = 0;
      for (std::size_t j = 0; j <= i; column += std::ssize(*waves[j++])) {
        const Key key{runs[i], runs[j], window, species};
        const Matrix* block = find(blocks_, key);
        if (block == nullptr) {
          Matrix made = i == j ? symmetric_product(*waves[i], *waves[i])
                               : change_of_basis(*waves[i], *waves[j]);
          const std::scoped_lock lock(mutex_);
          block = &blocks_.try_emplace(key, std::move(made)).first->second;
        }
        if (block->size() == 0) continue;
        gram.block(row, column, block->rows(), block->cols()) = *block;
        gram.block(column, row, block->cols(), block->rows()) = block->transpose();
      }
    }
  }

  SnapshotStore store_;
  std::map<Key, Entry> entries_;
  std::map<Key, Matrix> blocks_;
  std::mutex mutex_;
};

}  // namespace kinrom::detail
