// The reduced nonlinear term B(e, a) during the passes of an implicit step, in which the pushes e
// and the coordinates a move little. About an anchor (e0, a0),
//
//   B(e, a) = B(e0, a) + B(e - e0, a0) + B(e - e0, a - a0).
//
// The first two terms need only matrices. The last is left out for as long as it is small beside
// the iteration's own last move, so most passes do not read the tensor.
#pragma once

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/projector/reduced_rate.hpp>

namespace kinrom::detail {

class FieldTangent {
 public:
  bool in_use() const { return in_use_; }

  /// For so many padded coordinates and pushes. `reach` bounds the share of a change of the
  /// coordinates that a unit change of the pushes adds to a pass.
  void begin(Index size, Index pushes, double reach) {
    for (Vector* coordinates : {&anchor_, &last_}) coordinates->resize(size);
    for (Vector* weights : {&anchor_pushes_, &shift_}) weights->resize(pushes);
    slopes_.resize(size * pushes);
    reach_ = reach;
    anchored_ = false;
    in_use_ = true;
  }

  void end() { in_use_ = false; }

  /// In place of rate.set_field(pushes), for rate.apply(a) alone. The source must have been set.
  void follow(ReducedRate& rate, const Vector& pushes, const double* a) {
    if (anchored_ && holds(pushes, a)) {
      rate.add_source(slopes_.data(), shift_);
    } else {
      rate.set_field(pushes, a, slopes_.data());
      anchor_pushes_ = pushes;
      copy_packs(a, anchor_.size(), anchor_.data());
      anchored_ = true;
    }
    copy_packs(a, last_.size(), last_.data());
  }

 private:
  /// Of the last move, what may be left out.
  static constexpr double negligible = 0.05;

  bool holds(const Vector& pushes, const double* a) {
    shift_ = pushes - anchor_pushes_;
    return reach_ * shift_.norm() * largest_difference(a, anchor_.data(), anchor_.size()) <=
           negligible * largest_difference(a, last_.data(), last_.size());
  }

  Vector anchor_, anchor_pushes_;
  Vector slopes_;  ///< B(., a0), [coordinate, push]
  Vector last_, shift_;
  double reach_ = 0;
  bool in_use_ = false;
  bool anchored_ = false;
};

}  // namespace kinrom::detail
