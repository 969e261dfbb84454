// Streaming of a reduced species. Its operator changes with the window and the parameters, so the
// exponential is never formed: a series serves the coordinates and the harmonics that they touch.
// The higher harmonics of the fluid rows stream as in a full-order model of so few modes.
#pragma once

#include <memory>

#include <kinrom/basis/concept.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/flows.hpp>
#include <kinrom/dynamics/split/stream_operator.hpp>
#include <kinrom/dynamics/split/streaming.hpp>
#include <kinrom/dynamics/split/wave_series.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/projector/pod_closure.hpp>
#include <kinrom/space/waves.hpp>

namespace kinrom::detail {

class ReducedStreaming {
 public:
  template <VelocityBasis Basis>
  ReducedStreaming(const PodClosure& closure, const Basis& basis, const Grid& grid,
                   const Symbols& symbols)
      : waves_(to_index(grid.points)),
        kappa_(waves_.spread(symbols[0])),
        centre_(basis.centre()),
        scale_(basis.scale()),
        nodes_(velocity_nodes<Basis>(closure.rows())),
        operator_(closure, basis, kappa_, nodes_->values[0]),
        terms_(waves_.size(), closure.rows()),
        at_nodes_(terms_.rows(), terms_.cols()),
        coupled_(terms_.size() + closure.size()),
        work_(2 * coupled_.size()) {}

  void select(const PodClosure& closure) { operator_.select(closure, waves_, kappa_); }

  StreamLeg leg(double time) const { return {operator_.radius(), time}; }

  /// `rows` is [padded x, row].
  void apply(const StreamLeg& leg, double tolerance, Matrix& rows, double* a) {
    const Index width = operator_.width();
    const Index halves = 2 * terms_.cols();
    const auto half = [&](Index i) { return terms_.data() + i * waves_.width(); };
    Pack moving = Pack{} + 1;  // the means stay, and must not be the measure of a faint wave
    moving[0] = 0;

    waves_.analyse(rows.data(), rows.rows(), terms_.cols(), terms_.data());
    for (Index i = 0; i < halves; ++i) {
      store(&coupled_[i * width], moving * load(half(i)));
      copy_packs(half(i) + lanes, width - lanes, &coupled_[i * width] + lanes);
    }
    copy_packs(a, operator_.height(), coupled_.data() + halves * width);

    if (width < waves_.width()) move_free_waves(leg.time);
    for (Index piece = 0; piece < leg.pieces; ++piece) {
      leg.series.apply(coupled_.data(), halves * width + operator_.height(), tolerance,
                       work_.data(),
                       [this](const double* from, double* to) { operator_.add_rate(from, to); });
    }

    for (Index i = 0; i < halves; ++i) {
      store(half(i), (1 - moving) * load(half(i)) + load(&coupled_[i * width]));
      copy_packs(&coupled_[i * width] + lanes, width - lanes, half(i) + lanes);
    }
    copy_packs(coupled_.data() + halves * width, operator_.height(), a);
    waves_.synthesise(terms_.data(), terms_.cols(), rows.data(), rows.rows());
  }

 private:
  void move_free_waves(double time) {
    const Index first = operator_.width();
    const auto change = [&](const ParityMatrix& matrix, const Matrix& in, Matrix& out) {
      for (Index h = first; h < waves_.width(); h += lanes) {
        matrix.apply_to_pack(in, h, out);
        matrix.apply_to_pack(in, waves_.width() + h, out);
      }
    };
    change(nodes_->from_modes, terms_, at_nodes_);
    move_waves(at_nodes_.data(), at_nodes_.cols(), kappa_, first, nodes_->values.data(),
               time * centre_, time * scale_);
    change(nodes_->to_modes, at_nodes_, terms_);
  }

  Waves waves_;
  Vector kappa_;
  double centre_, scale_;
  std::shared_ptr<const VelocityNodes> nodes_;
  StreamOperator operator_;
  Matrix terms_, at_nodes_;  ///< [term, row]
  Vector coupled_, work_;
};

}  // namespace kinrom::detail
