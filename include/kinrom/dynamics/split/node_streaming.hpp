// Exact streaming of a state at its nodes, where each row has one velocity:
//   harmonic h <- exp(-i kappa_h v t) harmonic h,   along each axis of the grid.
// As many rows as a pack has lanes are transposed into a tile, one in each lane. All axes are
// shifted there, so the state passes through the cache once, and the density is summed on its way.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/integrator/splitting_scheme.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/line_shift.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/rotation.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/problem/grid.hpp>

namespace kinrom::detail {

class NodeStreaming {
 public:
  /// `nodes` is [padded row, column]: the velocity along x, y and z, and the row's share in C_0.
  NodeStreaming(const Grid& grid, const Symbols& symbols, const SplittingScheme& scheme,
                Matrix nodes, Index rows)
      : scheme_(&scheme),
        points_(to_index(grid.size())),
        rows_(rows),
        nodes_(std::move(nodes)),
        densities_(zeros(padded(points_), std::clamp<Index>(rows / least_rows, 1, most_blocks))) {
    Worker worker{zeros(whole_packs(points_) * lanes), zeros(whole_packs(points_))};
    Index table_size = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      if (symbols[a].size() == 0) continue;
      const Lines lines = Lines::of(extents_of(grid), a);
      axes_.push_back(
          {to_index(a), lines, symbols[a], is_linear(symbols[a], lines.length), table_size});
      table_size += worker.shifts.emplace_back(lines.length).table_size();
    }
    worker.tables.resize(table_size);
    const Index kept = whole_packs(rows) / lanes * scheme.legs();
    if (kept * table_size <= std::max(most_tabled, rows * points_ / 8))
      tables_.resize(table_size, kept);
    workers_.resize(to_size(threads_for(rows * points_)), worker);
  }

  void set_step(double h) {
    if (std::exchange(h_, h) == h) return;
    for (Index i = 0; i < tables_.cols(); ++i)
      tabulate(i / groups(), i % groups() * lanes, workers_[0], &tables_(0, i));
  }

  /// A_i of the SplittingScheme, on padded rows.
  void apply(Index i, double* rows) {
    const Index blocks = densities_.cols();
    const Index parts = std::min({threads_for(rows_ * points_), std::ssize(workers_), blocks});
    const auto start = [&](Index block) { return padded(rows_ * block / blocks); };
    for_each_task(parts, parts, [&](Index part) {
      for (Index block = part; block < blocks; block += parts) {
        double* density = &densities_(0, block);
        for (Index x = 0; x < points_; x += lanes) store(density + x, Pack{});
        for (Index n = start(block); n < std::min(start(block + 1), rows_); n += lanes)
          shift_rows(scheme_->leg(i), n, rows, density, workers_[to_size(part)]);
      }
    });
    for (Index block = 1; block < blocks; ++block)
      add_multiple(densities_.data(), 1, &densities_(0, block), densities_.rows());
  }

  const double* density_row() const { return densities_.data(); }

 private:
  /// The density is summed in blocks of rows that depend on the sizes alone, so that any number of
  /// threads gives the same bits.
  static constexpr Index least_rows = 64;
  static constexpr Index most_blocks = 64;

  /// The factors of all rows are kept if they are at most so many numbers, which the last cache
  /// holds, or small beside the state. Otherwise each pass makes them anew.
  static constexpr Index most_tabled = 1 << 18;

  struct GridAxis {
    Index index;
    Lines lines;
    Vector kappa;
    bool linear;   ///< kappa_h = h kappa_1, so the factors are the powers of the first
    Index offset;  ///< of its table among those of a group of rows
  };

  struct Worker {
    Vector tile;   ///< [lane, point]
    Vector spare;  ///< stands for the rows past the last
    Vector tables{};
    std::vector<LineShift> shifts{};
  };

  static bool is_linear(const Vector& kappa, Index points) {
    for (Index h = 2; 2 * h < points; ++h) {
      if (std::abs(kappa[h] - double(h) * kappa[1]) > 2e-15 * kappa[h]) return false;
    }
    return true;
  }

  Index groups() const { return whole_packs(rows_) / lanes; }

  /// The LineShift's table for each axis, for the group of rows from n on.
  void tabulate(Index leg, Index n, const Worker& worker, double* tables) const {
    for (std::size_t a = 0; a < axes_.size(); ++a) {
      const GridAxis& axis = axes_[a];
      const Pack turns =
          -turns_per_radian * scheme_->stream(leg) * h_ * load(&nodes_(n, axis.index));
      if (axis.linear) {
        worker.shifts[a].set_shift(tables + axis.offset,
                                   worker.shifts[a].prepare(axis.kappa[1] * turns));
        continue;
      }
      worker.shifts[a].set_factors(tables + axis.offset, 1, 1, [&](Index h) {
        const Rotation rotation = rotations<1>({axis.kappa[h] * turns})[0];
        return ComplexPack{rotation.cosine, rotation.sine};
      });
    }
  }

  // NOLINTNEXTLINE(readability-non-const-parameter): rows is written through `row`
  void shift_rows(Index leg, Index n, double* rows, double* density, Worker& worker) const {
    const Index points = points_;
    double* tile = worker.tile.data();
    std::array<double*, lanes> row;
    for (Index l = 0; l < lanes; ++l)
      row[l] = n + l < rows_ ? rows + (n + l) * padded(points) : worker.spare.data();

    for (Index x = 0; x < points; x += lanes) {
      const auto block = transposed([&](Index l) { return row[l] + x; });
#pragma GCC unroll 8
      for (Index l = 0; l < lanes; ++l) store(tile + (x + l) * lanes, block[l]);
    }
    if (tables_.size() == 0) tabulate(leg, n, worker, worker.tables.data());
    const double* tables =
        tables_.size() == 0 ? worker.tables.data() : &tables_(0, leg * groups() + n / lanes);
    for (std::size_t a = 0; a < axes_.size(); ++a)
      shift_axis(axes_[a].lines, tables + axes_[a].offset, tile, worker.shifts[a]);
    std::array<double, lanes> weight;
    std::copy_n(&nodes_(n, 3), lanes, weight.data());
    for (Index x = 0; x < points; x += lanes) {
      const auto block = transposed([&](Index l) { return tile + (x + l) * lanes; });
      Pack total = load(density + x);
#pragma GCC unroll 8
      for (Index l = 0; l < lanes; ++l) {
        store(row[l] + x, block[l]);
        total += weight[l] * block[l];
      }
      store(density + x, total);
    }
  }

  static void shift_axis(const Lines& lines, const double* table, double* tile, LineShift& shift) {
    const auto [outer, length, inner] = lines;
    if (inner == 1) return shift.apply(table, tile, tile, {lanes, outer, length * lanes});
    for (Index o = 0; o < outer; ++o, tile += length * inner * lanes)
      shift.apply(table, tile, tile, {inner * lanes, inner, lanes});
  }

  const SplittingScheme* scheme_;
  Index points_, rows_;
  Matrix nodes_;
  Matrix densities_;  ///< [padded x, block]; the first then takes their sum
  Matrix tables_;     ///< [number, (leg, group of rows)]
  std::vector<GridAxis> axes_;
  std::vector<Worker> workers_;
  double h_ = 0;
};

}  // namespace kinrom::detail
