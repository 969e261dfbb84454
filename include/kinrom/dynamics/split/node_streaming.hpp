// Exact streaming of a state at its nodes, where each row has one velocity:
//   harmonic h <- exp(-i kappa_h v t) harmonic h,   along each axis of the grid.
// As many rows as a pack has lanes are transposed into a tile, one in each lane. All axes are
// shifted there, so the state passes through the cache once, and the density is summed on its way.
// In a run that is spread over ranks, a Transpose brings the pieces of each row together.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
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
#include <kinrom/problem/patch.hpp>
#include <kinrom/space/transpose.hpp>

namespace kinrom::detail {

class NodeStreaming {
 public:
  /// `nodes` is [padded row, column]: the velocity along x, y and z, and the row's share in C_0.
  NodeStreaming(const Patch& patch, const Symbols& symbols, const SplittingScheme& scheme,
                Matrix nodes, Index rows)
      : scheme_(&scheme),
        domain_(patch.domain),
        points_(domain_.all_points()),
        rows_(rows),
        nodes_(std::move(nodes)) {
    const Index threads = threads_for(rows * domain_.points());
    const Index room = points_ + (domain_.is_spread() ? lanes : 0);  // a piece may start anywhere
    densities_ =
        zeros(padded(room),
              domain_.is_spread() ? threads : std::clamp<Index>(rows / least_rows, 1, most_blocks));
    Worker worker{zeros(whole_packs(room) * lanes), zeros(whole_packs(points_))};
    Index table_size = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      if (symbols[a].size() == 0) continue;
      const Lines lines = Lines::of(extents_of(patch.grid), a);
      axes_.push_back(
          {to_index(a), lines, symbols[a], is_linear(symbols[a], lines.length), table_size});
      table_size += worker.shifts.emplace_back(lines.length).table_size();
    }
    worker.tables.resize(table_size);
    const Index kept = whole_packs(rows) / lanes * scheme.legs();
    if (kept * table_size <= std::max(most_tabled, rows * domain_.points() / 8))
      tables_.resize(table_size, kept);
    workers_.resize(to_size(threads), worker);
    if (!domain_.is_spread()) return;
    transpose_.emplace(domain_, rows, threads);
    own_density_ = zeros(domain_.pitch());
  }

  void set_step(double h) {
    if (std::exchange(h_, h) == h) return;
    for (Index i = 0; i < tables_.cols(); ++i)
      tabulate(i / groups(), i % groups() * lanes, workers_[0], &tables_(0, i));
  }

  /// A_i of the SplittingScheme, on padded rows.
  void apply(Index i, double* rows) {
    if (transpose_) return apply_to_batches(i, rows);
    const Index blocks = densities_.cols();
    const RowPiece whole{0, points_, rows};
    const Index parts = std::min({threads_for(rows_ * points_), std::ssize(workers_), blocks});
    const auto start = [&](Index block) { return padded(rows_ * block / blocks); };
    for_each_task(parts, parts, [&](Index part) {
      for (Index block = part; block < blocks; block += parts) {
        double* density = &densities_(0, block);
        for (Index x = 0; x < points_; x += lanes) store(density + x, Pack{});
        for (Index n = start(block); n < std::min(start(block + 1), rows_); n += lanes)
          shift_rows(scheme_->leg(i), n, {&whole, 1}, n, density, workers_[to_size(part)]);
      }
    });
    sum_densities();
  }

  const double* density_row() const { return transpose_ ? own_density_.data() : densities_.data(); }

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

  void sum_densities() {
    for (Index block = 1; block < densities_.cols(); ++block)
      add_multiple(densities_.data(), 1, &densities_(0, block), densities_.rows());
  }

  [[gnu::noinline]] void apply_to_batches(Index i, double* rows) {
    std::fill_n(densities_.data(), densities_.size(), 0.0);
    const Index parts = std::min(threads_for(rows_ * domain_.points()), std::ssize(workers_));
    transpose_->apply(rows, [&](Index first, Index count, std::span<const RowPiece> pieces) {
      for_each_task(parts, parts, [&](Index part) {
        for (Index n = part * lanes; n < count; n += parts * lanes) {
          shift_rows(scheme_->leg(i), first + n, pieces, n, &densities_(0, part),
                     workers_[to_size(part)]);
        }
      });
    });
    sum_densities();
    domain_.total(densities_.data(), points_);
    std::copy_n(densities_.data() + domain_.first(), domain_.points(), own_density_.data());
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

  /// The group of rows from n on, which in the pieces is that from `at` on.
  void shift_rows(Index leg, Index n, std::span<const RowPiece> pieces, Index at, double* density,
                  Worker& worker) const {
    const auto rows_of = [&](const RowPiece& piece) {
      std::array<double*, lanes> row;
      for (Index l = 0; l < lanes; ++l)
        row[l] = n + l < rows_ ? piece.row(at + l) : worker.spare.data();
      return row;
    };
    double* tile = worker.tile.data();
    for (const RowPiece& piece : pieces)
      to_tile(rows_of(piece), piece.points, tile + piece.first * lanes);

    if (tables_.size() == 0) tabulate(leg, n, worker, worker.tables.data());
    const double* tables =
        tables_.size() == 0 ? worker.tables.data() : &tables_(0, leg * groups() + n / lanes);
    for (std::size_t a = 0; a < axes_.size(); ++a)
      shift_axis(axes_[a].lines, tables + axes_[a].offset, tile, worker.shifts[a]);

    std::array<double, lanes> weight;
    std::copy_n(&nodes_(n, 3), lanes, weight.data());
    // Backwards, so that each piece may clear the start of the next for its own padding.
    for (std::size_t i = pieces.size(); i-- > 0;) {
      const RowPiece& piece = pieces[i];
      double* own = tile + piece.first * lanes;
      std::fill(own + piece.points * lanes, own + whole_packs(piece.points) * lanes, 0.0);
      from_tile(own, piece.points, rows_of(piece), weight, density + piece.first);
    }
  }

  static void to_tile(const std::array<double*, lanes> row, Index points, double* tile) {
    for (Index x = 0; x < points; x += lanes) {
      const auto block = transposed([&](Index l) { return row[l] + x; });
#pragma GCC unroll 8
      for (Index l = 0; l < lanes; ++l) store(tile + (x + l) * lanes, block[l]);
    }
  }

  static void from_tile(const double* tile, Index points, const std::array<double*, lanes> row,
                        const std::array<double, lanes> weight, double* density) {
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
  Domain domain_;
  Index points_, rows_;  ///< in all
  Matrix nodes_;
  Matrix densities_;  ///< [padded x, block]; the first then takes their sum
  Matrix tables_;     ///< [number, (leg, group of rows)]
  std::vector<GridAxis> axes_;
  std::vector<Worker> workers_;
  std::optional<Transpose> transpose_;
  Vector own_density_;
  double h_ = 0;
};

}  // namespace kinrom::detail
