// The streaming POD by itself, for any vectors.
#pragma once

#include <cstddef>
#include <utility>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/finite.hpp>
#include <kinrom/pod/sketch.hpp>

namespace kinrom {

struct PodResult {
  Eigen::MatrixXd modes;            ///< orthonormal columns
  Eigen::VectorXd singular_values;  ///< descending, one per mode
};

/// Folds snapshots in as they come. Its memory depends on the rank, not on how many there are.
class StreamingPod {
 public:
  explicit StreamingPod(PodOptions options = {}) : sketch_{options} { detail::validate(options); }

  /// Each column is a snapshot. If one is refused, none is taken.
  void add(const Eigen::Ref<const Eigen::MatrixXd>& snapshots) {
    require_length(snapshots.rows());
    for (Eigen::Index j = 0; j < snapshots.cols(); ++j) {
      if (!detail::all_finite(snapshots.col(j).data(), snapshots.rows()))
        detail::refuse("a snapshot holds NaN or Inf, but it must be finite");
    }
    length_ = snapshots.rows();
    for (Eigen::Index j = 0; j < snapshots.cols(); ++j) sketch_.add(snapshots.col(j));
  }

  /// As if this one had seen the other's snapshots too.
  void merge(StreamingPod other) {
    if (other.sketch_.options != sketch_.options) {
      detail::refuse("the two PODs differ in rank or tolerance, but they must agree to be merged");
    }
    if (other.length_ == 0) return;
    require_length(other.length_);
    length_ = other.length_;
    sketch_.merge(std::move(other.sketch_));
  }

  /// Of all snapshots so far; more may follow.
  PodResult result() const {
    detail::PodBasis basis = sketch_.basis(sketch_.options);
    return {detail::to_matrix(basis.modes, length_), std::move(basis.values)};
  }

 private:
  void require_length(Eigen::Index length) const {
    if (length == 0) detail::refuse("a snapshot has length 0, but it must be >= 1");
    if (length_ != 0 && length != length_) {
      detail::refuse("a snapshot has length ", length, ", but it must be ", length_, ", as before");
    }
  }

  detail::Sketch sketch_;
  Eigen::Index length_ = 0;
};

}  // namespace kinrom
