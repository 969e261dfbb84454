// The flows of a Product with every mode on the grid. Kicks along different axes commute, and so do
// streaming and damping along one axis with those along another. So each flow is that of one axis,
// on every line of modes along it, for each axis in turn.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_table.hpp>
#include <kinrom/basis/product.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/axis_streaming.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/mode_line.hpp>
#include <kinrom/linalg/along.hpp>
#include <kinrom/linalg/threads.hpp>
#include <kinrom/projector/full_order.hpp>

namespace kinrom::detail {

template <VelocityBasis... Axes>
class Flows<Product<Axes...>, Truncation> {
 public:
  Flows(const Truncation& /*closure*/, const Plasma<Product<Axes...>>& plasma, std::size_t species,
        const Symbols& symbols, double dt)
      : particles_(plasma.species[species]),
        pushed_(plasma.channels().pushed),
        table_(mode_table(mode_counts(fit_for_splitting(particles_.basis)))),
        grid_(plasma.grid),
        state_(Matrix::Zero(staggered(grid_.size()), table_->size())),
        density_(Vector::Zero(padded(to_index(plasma.grid.size())))),
        field_(grid_.size()),
        rotations_(grid_.size(), std::ranges::max(table_->counts)) {
    const auto lines = [&](const Axes&... axes) {
      return std::tuple{ModeLine<Axes>(axes, grid_.size(), particles_.collision_rate, dt)...};
    };
    Worker worker{std::apply(lines, particles_.basis.axes)};
    for (std::size_t a = 0; a < sizeof...(Axes); ++a) {
      if (symbols[a].size() > 0)
        worker.streaming[a].emplace(plasma.grid, a, symbols[a], table_->counts[a]);
    }
    workers_.resize(to_size(threads_for(state_.size())), worker);
  }

  static Index pieces(const Truncation& /*closure*/, double /*impulse*/) { return 1; }

  void begin(const Truncation& /*closure*/, const double* rows, const SplitStep& step) {
    h_ = step.h;
    for (Worker& worker : workers_) {
      for_each_pushed_axis([&](auto a, const auto& axis) {
        auto& line = std::get<a>(worker.lines);
        line.set_step(step.h);
        if (worker.streaming[a])
          worker.streaming[a]->set_step(line.nodes(), step.h * axis.centre(),
                                        step.h * axis.scale());
      });
    }
    for_each_mode([&](Index n, const ModeTable::Mode& mode) {
      grid_.pack(rows + n * density_.size(), idle_damping(mode, step.resumed ? 0 : step.h),
                 &state_(0, mode.place));
    });
    for_each_framed_line([](auto& line) { line.enter_frame(); });
  }

  void kick(const Truncation& /*closure*/, Index i, const double* field) {
    for_each_pushed_axis([&](auto a, const auto& axis) {
      const double push = particles_.charge / (particles_.mass * axis.scale());
      grid_.pack(field + to_index(a) * density_.size(), 1, field_.data());
      if (const KickFrame* frame = std::get<a>(workers_[0].lines).frame()) {
        frame->tabulate(field_.data(), SplittingScheme::kick(i) * h_ * push, rotations_);
        for_each_start(a, [&](double* first, Index stride, Worker& /*worker*/) {
          frame->kick(rotations_, first, stride);
        });
      } else {
        for_each_line(a,
                      [&](auto& line, Worker& /*worker*/) { line.kick(i, field_.data(), push); });
      }
    });
  }

  void stream(const Truncation& /*closure*/, Index i) {
    for_each_pushed_axis([&](auto a, const auto& /*axis*/) {
      for_each_line(a, [&](auto& line, Worker& worker) {
        line.pass(2 * i);
        if (worker.streaming[a]) worker.streaming[a]->apply(i, line.state(), line.nodes());
        line.pass(2 * i + 1);
      });
    });
    grid_.unpack(state_.data(), density_.data());
  }

  const double* density_row() const { return density_.data(); }

  void end(const Truncation& /*closure*/, double* rows) {
    for_each_framed_line([](auto& line) { line.leave_frame(); });
    for_each_mode([&](Index n, const ModeTable::Mode& mode) {
      grid_.unpack(&state_(0, mode.place), rows + n * density_.size());
    });
  }

 private:
  struct Worker {
    std::tuple<ModeLine<Axes>...> lines;
    std::array<std::optional<AxisStreaming>, sizeof...(Axes)> streaming{};
  };

  /// Along an axis that feels no force there is only damping, which a step can do all at once.
  double idle_damping(const ModeTable::Mode& mode, double h) const {
    double profile = 0;
    for (std::size_t a = pushed_; a < sizeof...(Axes); ++a)
      profile += collision_profile(mode.degree[a], table_->counts[a]);
    return profile == 0 ? 1 : std::exp(-particles_.collision_rate * h * profile);
  }

  /// Calls visit(a, axis), where a is a constant.
  template <class Visit>
  void for_each_pushed_axis(const Visit& visit) const {
    [&]<std::size_t... A>(std::index_sequence<A...>) {
      ((A < pushed_
            ? visit(std::integral_constant<std::size_t, A>(), std::get<A>(particles_.basis.axes))
            : void()),
       ...);
    }(std::index_sequence_for<Axes...>());
  }

  /// Calls task(0 ... count - 1, worker), with a thread for each worker.
  template <class Task>
  void share_out(Index count, const Task& task) {
    const Index parts = std::min(threads_for(state_.size()), std::ssize(workers_));
    for_each_task(parts, parts, [&](Index part) {
      for (Index i = count * part / parts; i < count * (part + 1) / parts; ++i)
        task(i, workers_[to_size(part)]);
    });
  }

  template <class Task>
  void for_each_mode(const Task& task) {
    share_out(table_->size(), [&](Index n, Worker& /*worker*/) { task(n, (*table_)[n]); });
  }

  /// Calls task(first column, stride, worker) for each line of modes along an axis.
  template <class Task>
  void for_each_start(std::size_t axis, const Task& task) {
    const Lines lines = Lines::of(table_->counts, axis);
    share_out(lines.outer * lines.inner, [&](Index i, Worker& worker) {
      task(&state_(0, i / lines.inner * lines.length * lines.inner + i % lines.inner),
           lines.inner * state_.rows(), worker);
    });
  }

  /// Calls task(line, worker) with each of those in a worker's ModeLine.
  template <std::size_t A, class Task>
  void for_each_line(std::integral_constant<std::size_t, A> /*axis*/, const Task& task) {
    for_each_start(A, [&](double* first, Index stride, Worker& worker) {
      auto& line = std::get<A>(worker.lines);
      line.take(first, stride);
      task(line, worker);
      line.give(first, stride);
    });
  }

  template <class Task>
  void for_each_framed_line(const Task& task) {
    for_each_pushed_axis([&](auto a, const auto& /*axis*/) {
      if (std::get<a>(workers_[0].lines).frame())
        for_each_line(a, [&](auto& line, Worker& /*worker*/) { task(line); });
    });
  }

  SpeciesParameters<Product<Axes...>> particles_;
  std::size_t pushed_;
  std::shared_ptr<const ModeTable> table_;
  PackedGrid grid_;
  Matrix state_;  ///< [packed x, place]; each pushed axis is in its kick's frame
  Vector density_, field_;
  Matrix rotations_;  ///< of a kick
  double h_ = 0;
  std::vector<Worker> workers_;
};

}  // namespace kinrom::detail
