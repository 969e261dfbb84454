// Exact streaming of a state at its nodes, where each row has one velocity:
//   harmonic h <- exp(-i kappa_h v t) harmonic h,   along each axis of the grid.
// As many rows as a pack has lanes are transposed into a tile, one in each lane. All axes are
// shifted there, so the state passes through the cache once, and the density is summed on its way.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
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
  NodeStreaming(const Grid& grid, const Symbols& symbols, const SplittingScheme& scheme, Matrix nodes,
                Index rows)
      : scheme_(&scheme),
        points_(to_index(grid.size())),
        rows_(rows),
        nodes_(std::move(nodes)),
        densities_(zeros(padded(points_), std::clamp<Index>(rows / least_rows, 1, most_blocks))) {
    Worker worker{zeros(whole_packs(points_) * lanes), zeros(whole_packs(points_))};
    for (std::size_t a = 0; a < 3; ++a) {
      if (symbols[a].size() == 0) continue;
      const Lines lines = Lines::of(extents_of(grid), a);
      axes_.push_back({to_index(a), lines, symbols[a], is_linear(symbols[a], lines.length),
                       Matrix(2 * nodes_.rows(), scheme.legs())});
      worker.shifts.emplace_back(lines.length);
    }
    workers_.resize(to_size(threads_for(rows * points_)), worker);
  }

  void set_step(double h) {
    if (std::exchange(h_, h) == h) return;
    for (GridAxis& axis : axes_) {
      for (Index leg = 0; axis.linear && leg < scheme_->legs(); ++leg) {
        for (Index n = 0; n < rows_; n += lanes)
          turn(axis, 1, n, leg).put(&axis.first_turns(2 * n, leg));
      }
    }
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

  struct GridAxis {
    Index index;
    Lines lines;
    Vector kappa;
    bool linear;         ///< kappa_h = h kappa_1, so the factors are the powers of the first
    Matrix first_turns;  ///< those of harmonic 1: [a ComplexPack for each pack of rows, leg]
  };

  struct Worker {
    Vector tile;   ///< [lane, point]
    Vector spare;  ///< stands for the rows past the last
    std::vector<LineShift> shifts{};
  };

  static bool is_linear(const Vector& kappa, Index points) {
    for (Index h = 2; 2 * h < points; ++h) {
      if (std::abs(kappa[h] - double(h) * kappa[1]) > 2e-15 * kappa[h]) return false;
    }
    return true;
  }

  /// The factor of harmonic h, for the rows from n on.
  ComplexPack turn(const GridAxis& axis, Index h, Index n, Index leg) const {
    const double turns = -turns_per_radian * axis.kappa[h] * scheme_->stream(leg) * h_;
    const Rotation rotation = rotations<1>({turns * load(&nodes_(n, axis.index))})[0];
    return {rotation.cosine, rotation.sine};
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
    for (std::size_t a = 0; a < axes_.size(); ++a) shift_axis(axes_[a], leg, n, tile, worker.shifts[a]);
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

  void shift_axis(const GridAxis& axis, Index leg, Index n, double* tile, LineShift& shift) const {
    if (axis.linear) {
      shift.set_shift(ComplexPack::at(&axis.first_turns(2 * n, leg)));
    } else {
      shift.set_factors(1, 1, [&](Index h) { return turn(axis, h, n, leg); });
    }
    const auto [outer, length, inner] = axis.lines;
    if (inner == 1) return shift.apply(tile, tile, {lanes, outer, length * lanes});
    for (Index o = 0; o < outer; ++o, tile += length * inner * lanes)
      shift.apply(tile, tile, {inner * lanes, inner, lanes});
  }

  const SplittingScheme* scheme_;
  Index points_, rows_;
  Matrix nodes_;
  Matrix densities_;  ///< [padded x, block]; the first then takes their sum
  std::vector<GridAxis> axes_;
  std::vector<Worker> workers_;
  double h_ = 0;
};

}  // namespace kinrom::detail
