// The flows of a species with every mode on the grid, for one to three velocity axes. A step goes
// back and forth between two passes over the state, in place:
//
//   streaming  takes a few rows at a time, whole in x, and needs the state at its nodes;
//   a kick     takes a strip of a few points at a time, whole in v. Kicks, damping and changes of
//              basis along different axes commute, so each axis in turn makes its whole Passage.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/axis_flow.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/grid_flow.hpp>
#include <kinrom/dynamics/split/modal_flow.hpp>
#include <kinrom/dynamics/split/node_streaming.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/problem/plasma.hpp>
#include <kinrom/projector/full_order.hpp>

namespace kinrom::detail {

template <AxisBasis Axis>
using FlowOf = std::conditional_t<GridBasis<Axis>, GridFlow, ModalFlow<Axis>>;

template <VelocityBasis Basis>
class FullFlows {
 public:
  FullFlows(const Truncation& /*closure*/, const Plasma<Basis>& plasma, std::size_t species,
            const Symbols& symbols, const SplittingScheme& scheme, double dt)
      : table_(mode_table(mode_counts(plasma.species[species].basis))),
        stages_(scheme.stages),
        pushed_(plasma.channels().pushed),
        damped_(plasma.species[species].collision_rate > 0),
        points_(plasma.patch().points()),
        width_(strip_width()),
        strides_(tile_strides()),
        workers_(to_size(threads_for(size())), worker_for(plasma.species[species], scheme, dt)),
        streaming_(plasma.patch(), symbols, scheme, nodes(), table_->size()) {}

  static void require_fit(const Basis& basis, const SplittingScheme& scheme) {
    for_each_axis(basis, [&]<class Axis>(std::size_t a, const Axis& axis) {
      if (axis.modes <= FlowOf<Axis>::most_modes) return;
      refuse(name_on_axis<Basis>("basis.modes", a), " = ", axis.modes,
             ", but it must be <= ", FlowOf<Axis>::most_modes, " for ", scheme.name,
             " at full order: use fewer, or an implicit integrator");
    });
  }

  static Index pieces(const Truncation& /*closure*/, double /*impulse*/) { return 1; }

  void begin(const Truncation& /*closure*/, const double* from, double* to, const SplitStep& step) {
    from_ = from;
    to_ = to;
    at_nodes_ = false;
    idle_axes_damped_ = step.resumed || !damped_;
    streaming_.set_step(step.h);
    for (Worker& worker : workers_)
      for_each_of(worker.flows, [&](std::size_t /*a*/, auto& flow) { flow.set_step(step.h); });
  }

  void kick(const Truncation& /*closure*/, Index i, const double* field, bool ends) {
    pass({i, at_nodes_, !ends && i < stages_, field});
  }

  void stream(const Truncation& /*closure*/, Index i) {
    if (!at_nodes_) pass({i, false, true});
    streaming_.apply(i, to_);
    next_kick_ = i + 1;
  }

  const double* density_row() const { return streaming_.density_row(); }

  void end(const Truncation& /*closure*/) {
    if (at_nodes_ || from_ != to_) pass({next_kick_, at_nodes_, false});
  }

 private:
  static constexpr std::size_t axes = axis_count<Basis>;

  /// So many numbers stay in the second cache: 256 kB. A larger state is copied strip by strip into
  /// a tile, which spares the lines the conflicts in the cache that its long rows would cause.
  static constexpr Index cached_size = 32768;
  static constexpr Index most_width = 64;
  /// A tile of so many stays in the first cache, and a state of so many in the last. Beyond that a
  /// strip is two cache lines wide at least, or it would spend its time waiting for memory.
  static constexpr Index nearest_size = 4096;
  static constexpr Index farthest_size = 1 << 21;

  static auto flows_for(const SpeciesParameters<Basis>& own, Index width,
                        const SplittingScheme& scheme, double dt) {
    return std::apply(
        [&]<class... Axes>(const Axes&... each) {
          static_assert((AxisFlow<FlowOf<Axes>> && ...));
          return std::tuple{
              FlowOf<Axes>(each, own.charge / own.mass, own.collision_rate, width, scheme, dt)...};
        },
        axes_of(own.basis));
  }

  struct Worker {
    decltype(flows_for({}, 0, {}, 0)) flows;
    Vector tile;  ///< [lane, v_z, v_y, v_x, pack]; empty if the strips are worked on where they lie
  };

  Index size() const { return table_->size() * padded(points_); }

  /// A small state of one axis needs no tile, if a line of modes fits those of the first cache's
  /// 512 lines that rows of this pitch can reach.
  bool in_place() const {
    return axes == 1 && size() <= cached_size &&
           table_->size() * std::gcd(padded(points_) / 8, Index{64}) <= 512;
  }

  /// Even shares of the row, in whole cache lines.
  Index strip_width() const {
    Index widest = std::min((in_place() ? cached_size : nearest_size) / table_->size(), most_width);
    if (size() > farthest_size) widest = std::max(widest, 2 * padded(1));
    for_each_axis(Basis{}, [&]<class Axis>(std::size_t /*a*/, const Axis& /*type*/) {
      widest = std::max(widest, FlowOf<Axis>::least_width);
    });
    const Index strips = (points_ + widest - 1) / widest;
    return std::min(padded((points_ + strips - 1) / strips), whole_packs(points_));
  }

  /// From one pack of points to the next, and then along each axis. An odd count of packs spreads
  /// a line over the whole cache.
  std::array<Index, 4> tile_strides() const {
    std::array<Index, 4> strides{lanes, lanes, lanes, lanes};
    for (std::size_t a = axes; a > 0; --a)
      strides[a - 1] = (strides[a] / lanes * table_->counts[a - 1] | 1) * lanes;
    return strides;
  }

  Worker worker_for(const SpeciesParameters<Basis>& own, const SplittingScheme& scheme,
                    double dt) const {
    return {flows_for(own, width_, scheme, dt),
            Vector(in_place() ? 0 : strides_[0] * width_ / lanes)};
  }

  /// For NodeStreaming. An axis without a force stays in its modes.
  Matrix nodes() const {
    Matrix all = zeros(padded(table_->size()), 4);
    std::fill_n(&all(0, 3), table_->size(), 1.0);
    for_each_of(workers_[0].flows, [&](std::size_t a, const auto& flow) {
      for (Index n = 0; n < table_->size(); ++n) {
        const Index node = (*table_)[n].degree[a];
        all(n, to_index(a)) = flow.velocity(node);
        all(n, 3) *= a < pushed_ ? flow.weight(node) : node == 0 ? 1 : 0;
      }
    });
    return all;
  }

  void pass(const Passage& passage) {
    const Index strips = (points_ + width_ - 1) / width_;
    const Index parts = std::min({threads_for(size()), std::ssize(workers_), strips});
    for_each_task(parts, parts, [&](Index part) {
      for (Index i = strips * part / parts; i < strips * (part + 1) / parts; ++i)
        pass_strip(passage, i * width_, workers_[to_size(part)]);
    });
    from_ = to_;
    at_nodes_ = passage.to_nodes;
    idle_axes_damped_ = true;
  }

  void pass_strip(const Passage& passage, Index x, Worker& worker) const {
    const Index pitch = padded(points_);
    const Index packs = std::min(width_, whole_packs(points_) - x) / lanes;
    double* tile = worker.tile.data();
    const bool tiled = worker.tile.size() > 0;
    if (tiled) {
      for_each_pack(packs, from_ + x,
                    [=](const double* at, Index place) { store(tile + place, load(at)); });
    }
    for_each_of(worker.flows, [&](std::size_t a, auto& flow) {
      const Strip strip =
          tiled ? along(a, tile, packs) : Strip{from_ + x, to_ + x, {pitch}, 1, 0, packs};
      const double* field = passage.field ? passage.field + to_index(a) * pitch + x : nullptr;
      if (a < pushed_) flow.pass(strip, {passage.i, passage.from_nodes, passage.to_nodes, field});
      if (a >= pushed_ && !idle_axes_damped_) flow.damp(strip);
    });
    if (tiled)
      for_each_pack(packs, to_ + x,
                    [=](double* at, Index place) { store(at, load(tile + place)); });
  }

  /// Calls move(a pack of the state, its place in the tile) for each of a strip.
  template <class Double, class Move>
  void for_each_pack(Index packs, Double* row, const Move& move) const {
    constexpr Index ahead = 8;  // rows; they are too far apart for the processor to foresee
    const Index pitch = padded(points_);
    const auto [spacing, i, j, k] = strides_;
    for (const ModeTable::Mode& mode : table_->modes) {
      const Index place = mode.degree[0] * i + mode.degree[1] * j + mode.degree[2] * k;
      for (Index p = 0; p < packs * lanes; p += padded(1))
        __builtin_prefetch(row + ahead * pitch + p);
      for (Index p = 0; p < packs; ++p) move(row + p * lanes, place + p * spacing);
      row += pitch;
    }
  }

  /// The tile as lines along an axis. The axes that the basis lacks have one entry.
  // NOLINTNEXTLINE(readability-non-const-parameter): tile is written through the Strip
  Strip along(std::size_t a, double* tile, Index packs) const {
    const std::size_t first = a == 0 ? 1 : 0;
    const std::size_t last = a == 2 ? 1 : 2;
    const auto [near, far] = axes == 3 ? std::pair(last, first) : std::pair(first, last);
    const auto& counts = table_->counts;
    return {tile,
            tile,
            {strides_[a + 1], counts[near], strides_[near + 1]},
            counts[far],
            strides_[far + 1],
            packs,
            strides_[0]};
  }

  std::shared_ptr<const ModeTable> table_;
  Index stages_;
  std::size_t pushed_;
  bool damped_;
  Index points_;
  Index width_;  ///< of a strip
  std::array<Index, 4> strides_;
  std::vector<Worker> workers_;
  NodeStreaming streaming_;

  // Of the step under way.
  const double* from_ = nullptr;  ///< where the state is
  double* to_ = nullptr;
  bool at_nodes_ = false;
  bool idle_axes_damped_ = false;
  Index next_kick_ = 0;
};

}  // namespace kinrom::detail
