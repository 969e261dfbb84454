// The kinetic equation in reduced form, for one set of parameters:
//
//   V^T dC/dt = (scale S + centre D + nu N + push sum_k e_k B_k) a + source,     e = W^T E.
//
// The source comes from the fluid rows and sees the exact field. Nothing here is of full size.
#pragma once

#include <algorithm>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/matrix_vector.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/products.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/projector/concept.hpp>

namespace kinrom::detail {

/// The numbers in which the reduced operators are affine.
struct AffineParameters {
  double scale;
  double centre;
  double collision_rate;
  double push;  ///< q / (m scale)
};

class ReducedRate {
 public:
  /// Makes room for any window, so that select() does not allocate.
  ReducedRate(const AffineParameters& parameters, Index most_tests, Index most_rank, Index pitch)
      : parameters_(parameters),
        linear_(padded(most_tests) * most_rank),
        matrix_(linear_.size()),
        source_(Vector::Zero(padded(most_tests))),
        row_(pitch) {}

  /// The operators must outlive their use.
  void select(const Operators& operators) {
    operators_ = &operators;
    Eigen::Map<Matrix>(linear_.data(), rows(), rank()) =
        parameters_.scale * operators.streaming + parameters_.centre * operators.drift +
        parameters_.collision_rate * operators.collisions;
  }

  /// Forms the matrix for pushes = push W^T E. It is the costly part, so iterations share it.
  void set_field(const Vector& pushes) {
    const Index size = rows() * rank();
    matrix_.head(size) = linear_.head(size);
    add_product(operators_->acceleration.data(), size, pushes.size(), pushes.data(),
                matrix_.data());
  }

  void set_source(const Drive& drive) {
    const Index tests = operators_->tests;
    const Index pitch = row_.size();
    const auto inlet = [&](Index block) {
      return operators_->inlets.middleCols(block * tests, tests);
    };
    source_.setZero();
    add_transposed_product(inlet(0), drive.inflow, source_.data());
    for (Index i = 0; (i + 1) * tests < operators_->inlets.cols(); ++i) {
      for (Index j = 0; j < pitch; j += lanes) {
        store(&row_[j],
              parameters_.push * load(drive.field + j) * load(drive.rows + i * pitch + j));
      }
      add_transposed_product(inlet(i + 1), row_.data(), source_.data());
    }
  }

  /// Writes rows() values.
  void apply(const double* a, double* out) const {
    copy_packs(source_.data(), rows(), out);
    add_product(matrix_.data(), rows(), rank(), a, out);
  }

  Eigen::Map<const Matrix> matrix() const { return {matrix_.data(), rows(), rank()}; }
  Index rows() const { return operators_->streaming.rows(); }
  Index rank() const { return operators_->streaming.cols(); }

 private:
  AffineParameters parameters_;
  const Operators* operators_ = nullptr;
  Vector linear_, matrix_, source_, row_;
};

}  // namespace kinrom::detail
