// Five ways to the reduced nonlinear term U^T (E G U a). Each states its own cost, from the sizes.
#pragma once

#include <cmath>
#include <numbers>

#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/pod/tall_matrix.hpp>
#include <kinrom/projector/reduced_rate.hpp>

#include "support/measure.hpp"

namespace bench {

struct Shape {
  Index rank;
  Index points;
  Index kinetic_modes;
  Index field_modes;

  bool operator==(const Shape&) const = default;
};

/// In doubles and floating-point operations. Padding is not counted as work.
struct Cost {
  Index working_set;
  Index moved;
  Index flops;
  Index queries = 1;  ///< that one call serves
};

/// A random basis and state, and a field in the span of W, for which all the ways are exact.
struct NonlinearTerm {
  Shape shape;
  Matrix basis = Matrix::Random(shape.points * shape.kinetic_modes, shape.rank);  ///< [(x, n), i]
  Vector a = Vector::Random(shape.rank);
  Vector lowering = Vector::LinSpaced(shape.kinetic_modes - 1, 8, 2 * shape.kinetic_modes + 4)
                        .cwiseSqrt();  ///< G(n, n - 1) = sqrt(2 n), from n = 4 on
  Matrix w = orthonormal_waves();
  Vector field = w * Vector::Random(shape.field_modes).eval();
  Matrix tensor = exact_tensor();  ///< [i, (j, x)], the paper's B

  auto slice(Index j) const { return tensor.middleCols(j * shape.points, shape.points); }

  Matrix orthonormal_waves() const {
    const auto points = double(shape.points);
    return Matrix::NullaryExpr(shape.points, shape.field_modes, [&](Index x, Index k) {
      return std::sqrt(2 / points) *
             std::cos(std::numbers::pi * (double(x) + 0.5) * double(k + 1) / points);
    });
  }

  Matrix exact_tensor() const {
    const Index pairs = lowering.size();
    Matrix all(shape.rank, shape.rank * shape.points);
    for (Index x = 0; x < shape.points; ++x) {
      const Index first = x * shape.kinetic_modes;
      const Matrix pushed = lowering.asDiagonal() * basis.middleRows(first, pairs);
      const Matrix local = basis.middleRows(first + 1, pairs).transpose() * pushed;
      for (Index j = 0; j < shape.rank; ++j) all.col(j * shape.points + x) = local.col(j);
    }
    return all;
  }
};

/// Lift to the grid, multiply there, project back.
struct Lifted {
  const NonlinearTerm& term;
  Matrix lifted{term.shape.kinetic_modes, term.shape.points};
  Matrix pushed = Matrix::Zero(lifted.rows(), lifted.cols());

  static Cost cost(const Shape& s) {
    const Index size = s.points * s.kinetic_modes;
    return {size * (s.rank + 2), size * (2 * s.rank + 4), size * (4 * s.rank + 2)};
  }

  void operator()(Vector& out) {
    const Index pairs = term.lowering.size();
    Eigen::Map<Vector>(lifted.data(), lifted.size()).noalias() = term.basis * term.a;
    for (Index x = 0; x < lifted.cols(); ++x) {
      pushed.col(x).tail(pairs) =
          term.field[x] * term.lowering.cwiseProduct(lifted.col(x).head(pairs));
    }
    out.noalias() = term.basis.transpose() * Eigen::Map<Vector>(pushed.data(), pushed.size());
  }
};

/// B (a kron E), as the paper prints it.
struct Kronecker {
  const NonlinearTerm& term;
  Vector product = Vector(term.tensor.cols());

  static Cost cost(const Shape& s) {
    const Index pairs = s.rank * s.points;
    return {pairs * (s.rank + 1), pairs * (s.rank + 2), pairs * (2 * s.rank + 1)};
  }

  void operator()(Vector& out) {
    const Index points = term.shape.points;
    for (Index j = 0; j < term.a.size(); ++j)
      product.segment(j * points, points) = term.a[j] * term.field;
    out.noalias() = term.tensor * product;
  }
};

/// The sum of a_j B_j E: the same tensor with no Kronecker product.
struct Contracted {
  const NonlinearTerm& term;

  static Cost cost(const Shape& s) {
    const Index size = s.rank * s.rank * s.points;
    return {size, size, 2 * size + 2 * s.rank * s.rank};
  }

  void operator()(Vector& out) const {
    out.setZero();
    for (Index j = 0; j < term.a.size(); ++j)
      out.noalias() += term.a[j] * term.slice(j) * term.field;
  }
};

/// The library's way, (sum of e_k B_k) a with e = W^T E. It adds the linear terms too, here zero.
class Compressed {
 public:
  explicit Compressed(const NonlinearTerm& term)
      : a_(term.a),
        w_(Matrix::Zero(kinrom::detail::padded(term.shape.points), term.shape.field_modes)),
        field_(Vector::Zero(w_.rows())),
        e_(w_.cols()),
        out_(kinrom::detail::padded(a_.size())),
        rate_({.scale = {1}, .centre = {0}, .collision_rate = 0, .push = 1}, a_.size(), a_.size(),
              w_.rows()) {
    const Index rank = a_.size();
    w_.topRows(term.shape.points) = term.w;
    field_.head(term.shape.points) = term.field;
    const Matrix zero = Matrix::Zero(out_.size(), rank);
    operators_ = {rank,
                  zero,
                  zero,
                  zero,
                  Matrix::Zero(zero.size(), w_.cols()),
                  Matrix::Zero(w_.rows(), rank)};
    for (Index j = 0; j < rank; ++j)
      operators_.acceleration.middleRows(j * out_.size(), rank) = term.slice(j) * term.w;
    rate_.select(operators_);
  }

  static Cost cost(const Shape& s) {
    const Index square = s.rank * s.rank;
    const Index w = s.points * s.field_modes;
    return {square * (s.field_modes + 2) + w, square * (s.field_modes + 3) + w,
            2 * square * (s.field_modes + 1) + 2 * w};
  }

  void operator()(Vector& out) {
    e_.setZero();
    kinrom::detail::add_transposed_product(w_, field_.data(), e_.data());
    rate_.set_field(e_);
    rate_.apply(a_.data(), out_.data());
    out = out_.head(out.size());
  }

 private:
  Vector a_;
  Matrix w_;
  Vector field_, e_, out_;
  kinrom::detail::Operators operators_;
  kinrom::detail::ReducedRate rate_;
};

/// The same tensor for several queries at once, B (e kron a), so that they share each load of it.
/// The solver does not batch its runs: this shows what that would gain in this kernel.
class Batched {
 public:
  static constexpr Index queries = 8;

  explicit Batched(const NonlinearTerm& term)
      : a_(term.a.replicate(1, queries)),
        w_(kinrom::detail::with_padding(term.w)),
        fields_(kinrom::detail::with_padding(term.field.replicate(1, queries))),
        tensor_(Matrix::Zero(kinrom::detail::padded(a_.rows()), a_.rows() * w_.cols())),
        products_(tensor_.cols(), queries),
        out_(tensor_.rows(), queries),
        e_(w_.cols()) {
    const Index rank = a_.rows();
    for (Index j = 0; j < rank; ++j)
      tensor_(Eigen::seqN(0, rank), Eigen::seqN(j, w_.cols(), rank)) = term.slice(j) * term.w;
  }

  static Cost cost(const Shape& s) {
    const Index pairs = s.rank * s.field_modes;
    const Index w = s.points * s.field_modes;
    return {pairs * (s.rank + queries) + w, pairs * (s.rank + 2 * queries) + w * queries,
            queries * (pairs * (2 * s.rank + 1) + 2 * w), queries};
  }

  /// Gives the last query's term.
  void operator()(Vector& out) {
    const Index rank = a_.rows();
    for (Index q = 0; q < queries; ++q) {
      e_.setZero();
      kinrom::detail::add_transposed_product(w_, &fields_(0, q), e_.data());
      for (Index k = 0; k < e_.size(); ++k)
        products_.col(q).segment(k * rank, rank) = e_[k] * a_.col(q);
    }
    kinrom::detail::multiply(tensor_, products_, out_);
    out = out_.col(queries - 1).head(rank);
  }

 private:
  Matrix a_, w_, fields_, tensor_, products_, out_;
  Vector e_;
};

}  // namespace bench
