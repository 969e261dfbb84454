// The kinetic equation in reduced form, for one set of parameters:
//
//   V^T dC/dt = (scale S + centre D + nu N + push sum_k e_k B_k) a + source,     e = W^T E.
//
// The source comes from the fluid rows and sees the exact field. Nothing here is of full size.
#pragma once

#include <algorithm>
#include <array>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/contraction.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/projector/concept.hpp>

namespace kinrom::detail {

/// The numbers in which the reduced operators are affine.
struct AffineParameters {
  std::array<double, 3> scale;  ///< along each axis of the grid
  std::array<double, 3> centre;
  double collision_rate;
  double push;  ///< as SpeciesParameters::push()
};

/// How the blocks of Operators::inlets go together with the rows of a ClosureInput.
struct Inlets {
  Index fed_rows = 1;
  Index fluid_rows = 3;
  Index forces = 1;       ///< the channels before those of collisions
  Index first_dense = 0;  ///< the channel of the first block after the fed rows
  Index channels = 1;     ///< all; any blocks past theirs are of the damping
};

class ReducedRate {
 public:
  /// Makes room for any window, so that select() does not allocate.
  ReducedRate(const AffineParameters& parameters, Index most_tests, Index most_rank, Index pitch,
              const Inlets& inlets = {})
      : parameters_(parameters),
        inlets_(inlets),
        linear_(padded(most_tests) * most_rank),
        matrix_(linear_.size()),
        source_(Vector::Zero(padded(most_tests))),
        row_(pitch) {}

  /// The operators must outlive their use.
  void select(const Operators& operators) {
    operators_ = &operators;
    const Index size = rows() * rank();
    for (Index i = 0; i < size; i += lanes) {
      Pack total = parameters_.collision_rate * load(operators.collisions.data() + i);
      for (Index a = 0, from = i; from < operators.drift.size(); ++a, from += size) {
        total += parameters_.scale[a] * load(operators.streaming.data() + from) +
                 parameters_.centre[a] * load(operators.drift.data() + from);
      }
      store(&linear_[i], total);
    }
  }

  /// Forms the matrix for pushes = push W^T E. It is the costly part, so iterations share it.
  void set_field(const Vector& pushes) {
    const Index size = rows() * rank();
    product_plus(operators_->acceleration.data(), size, pushes.size(), size, pushes.data(),
                 linear_.data(), matrix_.data());
  }

  /// The same, and writes B_k a for each push k to `slopes`.
  // NOLINTNEXTLINE(readability-non-const-parameter): they are written through the TwoContractions
  void set_field(const Vector& pushes, const double* a, double* slopes) {
    copy_packs(linear_.data(), rows() * rank(), matrix_.data());
    TwoContractions{operators_->acceleration.data(),
                    rows(),
                    rank(),
                    pushes.size(),
                    a,
                    pushes.data(),
                    matrix_.data(),
                    slopes}
        .run();
  }

  /// The matrix of collisions alone: `pushes` are 0 for the forces.
  void set_collisions(const Vector& pushes, bool damped) {
    const Index size = rows() * rank();
    Eigen::Map<Matrix>(matrix_.data(), rows(), rank()) =
        (damped ? parameters_.collision_rate : 0) * operators_->collisions;
    add_product(operators_->acceleration.data(), size, pushes.size(), pushes.data(),
                matrix_.data());
  }

  void add_source(const double* more) { add_multiple(source_.data(), 1, more, rows()); }

  /// Adds a sum of columns of rows() values each.
  void add_source(const double* columns, const Vector& weights) {
    add_product(columns, rows(), weights.size(), weights.data(), source_.data());
  }

  /// Any of the drive's field, inflow and scattering may be null.
  void set_source(const ClosureInput& input, bool damped = true) {
    const Index tests = operators_->tests;
    const Index pitch = row_.size();
    const auto inlet = [&](Index block) {
      return operators_->inlets.middleCols(block * tests, tests);
    };
    source_.setZero();
    const auto [fed_rows, fluid_rows, forces, first_dense, channels] = inlets_;
    for (Index n = 0; n < fed_rows && input.inflow != nullptr; ++n)
      add_transposed_product(inlet(n), input.inflow + n * pitch, source_.data());
    for (Index i = 0; (fed_rows + i) * tests < operators_->inlets.cols(); ++i) {
      const Index channel = first_dense + i / fluid_rows;
      const double* fluid = input.rows + i % fluid_rows * pitch;
      if (channel == channels) {
        for (Index j = 0; j < pitch; j += lanes)
          store(&row_[j], parameters_.collision_rate * load(fluid + j));
        if (damped) add_transposed_product(inlet(fed_rows + i), row_.data(), source_.data());
        continue;
      }
      const double* factor = channel < forces ? input.field : input.scattering;
      if (factor == nullptr) continue;
      factor += (channel < forces ? channel : channel - forces) * pitch;
      const double push = channel < forces ? parameters_.push : 1;
      for (Index j = 0; j < pitch; j += lanes)
        store(&row_[j], push * load(factor + j) * load(fluid + j));
      add_transposed_product(inlet(fed_rows + i), row_.data(), source_.data());
    }
  }

  /// Writes rows() values.
  void apply(const double* a, double* out) const {
    product_plus(matrix_.data(), rows(), rank(), rows(), a, source_.data(), out);
  }

  Eigen::Map<const Matrix> matrix() const { return {matrix_.data(), rows(), rank()}; }
  Index rows() const { return operators_->streaming.rows(); }
  Index rank() const { return operators_->collisions.cols(); }

 private:
  AffineParameters parameters_;
  Inlets inlets_;
  const Operators* operators_ = nullptr;
  Vector linear_, matrix_, source_, row_;
};

}  // namespace kinrom::detail
