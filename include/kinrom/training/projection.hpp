// Projects the parameter-free parts of the kinetic equation on one basis. The linear parts are
// taken harmonic by harmonic, and the product with the field point by point.
#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>
#include <vector>

#include <kinrom/basis/concept.hpp>
#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/harmonics.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/products.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/pod/sketch.hpp>
#include <kinrom/pod/two_norm.hpp>

namespace kinrom::detail {

/// Eigen's own block of a matrix with no columns would offset a null pointer.
inline Matrix rows_of(const Matrix& a, Index first, Index count) {
  if (a.cols() == 0) return Matrix(count, 0);
  return a.middleRows(first, count);
}

template <VelocityBasis Basis>
class Projection {
 public:
  /// The mean of |Z^T r|^2 over the random probes Z is |r|^2, for any r orthogonal to the basis.
  static constexpr Index probes = 8;

  /// `kappa` is the stencil's symbol.
  static Window window(const PodBasis& basis, const ModelData& model, std::size_t modes,
                       const Vector& kappa) {
    Projection projection(basis.modes, model, to_index(modes));
    projection.project_linear_parts(kappa);
    projection.project_acceleration(model.field_modes);
    Window window = std::move(projection.window_);
    window.singular_values = basis.values;
    window.galerkin = projection.select(0, projection.rank_);
    window.probe = projection.select(padded(projection.rank_), probes);
    window.norms.streaming = two_norm(window.galerkin.streaming);
    window.norms.drift = two_norm(window.galerkin.drift);
    window.norms.collisions = two_norm(window.galerkin.collisions);
    return window;
  }

 private:
  Projection(const Columns& u, const ModelData& model, Index modes)
      : points_(to_index(model.grid.points)),
        fluid_(to_index(model.fluid_moments)),
        kinetic_(modes - fluid_),
        rank_(std::ssize(u)),
        tests_(padded(rank_) + probes),
        terms_(u.empty() ? std::min<Index>(term_count(points_), 8) : height(u) / kinetic_),
        tested_(Matrix::Zero(tests_, kinetic_ * terms_)) {
    for (Index first = 0; first < tested_.cols(); first += 64) {
      const Index count = std::min<Index>(64, tested_.cols() - first);
      for (Index i = 0; i < rank_; ++i) {
        tested_.row(i).segment(first, count) = u[to_size(i)].segment(first, count);
      }
    }
    draw_probes();
  }

  /// Random signs, less their share in the basis. The generator's bits are the same everywhere.
  void draw_probes() {
    auto z = tested_.bottomRows(probes);
    std::mt19937 bits;
    for (Index entry = 0; entry < z.cols(); ++entry) {
      const Index term = entry / kinetic_;
      const bool exists = term % 2 == 0 || !is_real_harmonic(term / 2, points_);
      const double size = exists ? 1 / std::sqrt(double(probes)) : 0;
      const auto signs = bits();
      for (Index i = 0; i < probes; ++i) z(i, entry) = (signs >> i & 1) != 0 ? size : -size;
    }
    Matrix share = Matrix::Zero(probes, rank_);
    for (Index term = 0; term < terms_; ++term) {
      multiply(slice(term).bottomRows(probes), slice(term).topRows(rank_).transpose(), share,
               Into::add);
    }
    share = -share;
    multiply(share, tested_.topRows(rank_), z, Into::add);
  }

  /// [test, n] of one term.
  Eigen::Map<const Matrix> slice(Index term) const {
    return {&tested_(0, term * kinetic_), tests_, kinetic_};
  }

  void project_linear_parts(const Vector& kappa) {
    for (Matrix* part : {&all_.streaming, &all_.drift, &all_.collisions})
      part->setZero(tests_, rank_);
    Matrix image(rank_, kinetic_);
    Matrix slope = Matrix::Zero(rank_, kinetic_ + 2);  // with a column of zeros at each end
    Vector coupling(kinetic_ + 1);
    for (Index n = 0; n <= kinetic_; ++n) coupling[n] = Basis::coupling(fluid_ + n);
    for (Index term = 0; term < terms_; ++term) {
      const auto test = slice(term);
      for (Index n = 0; n < kinetic_; ++n) {
        image.col(n) = -collision_profile(fluid_ + n, fluid_ + kinetic_) * test.col(n).head(rank_);
      }
      multiply(test, image.transpose(), all_.collisions, Into::add);

      // -D takes (Re z, Im z) to kappa (Im z, -Re z).
      const double factor = term % 2 == 0 ? kappa[term / 2] : -kappa[term / 2];
      slope.middleCols(1, kinetic_) = factor * slice(term ^ 1).topRows(rank_);
      multiply(test, slope.middleCols(1, kinetic_).transpose(), all_.drift, Into::add);
      for (Index n = 0; n < kinetic_; ++n) {
        image.col(n) = coupling[n] * slope.col(n) + coupling[n + 1] * slope.col(n + 2);
      }
      multiply(test, image.transpose(), all_.streaming, Into::add);
    }
  }

  void project_acceleration(const Matrix& field_modes) {
    const Index pitch = padded(points_);
    const Index modes = fluid_ + kinetic_;
    const Index dense_rows = BandedAcceleration<Basis> ? 0 : fluid_;
    all_.acceleration.setZero(tests_ * rank_, field_modes.cols());
    all_.inlets.setZero(pitch, tests_ * (1 + dense_rows));
    window_.feedback.setZero(dense_rows > conserved_rows ? pitch * fluid_ : 0, rank_);

    Matrix from_fluid(fluid_, modes);  // the first columns of G, transposed
    accelerate<Basis>(Matrix::Identity(fluid_, modes), from_fluid);

    constexpr Index batch = 24;
    const std::vector<Complex> circle = unit_circle(points_);
    const Eigen::Map<const Matrix> by_term(tested_.data(), tests_ * kinetic_, terms_);
    Matrix values(tests_ * kinetic_, batch);
    Matrix local(tests_ * rank_, batch);  // V_x^T G U_x for each point of a batch
    Matrix state = Matrix::Zero(padded(rank_), modes);
    Matrix pushed(padded(rank_), modes);
    Matrix inlet(tests_, dense_rows);
    Matrix gram = Matrix::Zero(padded(rank_), rank_);
    for (Index first = 0; first < points_; first += batch) {
      const Index count = std::min(batch, points_ - first);
      multiply(by_term, sample_terms(circle, terms_, first, count), values.leftCols(count));
      for (Index j = 0; j < count; ++j) {
        const Index x = first + j;
        const Eigen::Map<const Matrix> test(values.col(j).data(), tests_, kinetic_);
        state.rightCols(kinetic_) = test.topRows(padded(rank_));
        accelerate<Basis>(state, pushed);
        const auto image = pushed.topRightCorner(rank_, kinetic_).transpose();
        multiply(test, image, Eigen::Map<Matrix>(local.col(j).data(), tests_, rank_));
        multiply(pushed.rightCols(kinetic_), image, gram, Into::add);

        multiply(test, from_fluid.topRightCorner(dense_rows, kinetic_).transpose(), inlet);
        all_.inlets.row(x).head(tests_) = test.col(0);
        for (Index i = 0; i < dense_rows; ++i) {
          all_.inlets.row(x).segment((1 + i) * tests_, tests_) = inlet.col(i);
          if (window_.feedback.size() > 0)
            window_.feedback.row(i * pitch + x) = pushed.col(i).head(rank_);
        }
      }
      multiply(local.leftCols(count), rows_of(field_modes, first, count), all_.acceleration,
               Into::add);
    }
    window_.norms.acceleration = root_of_largest_eigenvalue(gram);
  }

  /// The operators for `count` of the tests, from `first` on.
  Operators select(Index first, Index count) const {
    const Index rows = padded(count);
    Operators part{count,
                   rows_of(all_.streaming, first, rows),
                   rows_of(all_.drift, first, rows),
                   rows_of(all_.collisions, first, rows),
                   Matrix(rows * rank_, all_.acceleration.cols()),
                   Matrix(all_.inlets.rows(), all_.inlets.cols() / tests_ * count)};
    for (Index i = 0; i < rank_ && part.acceleration.cols() > 0; ++i) {
      part.acceleration.middleRows(i * rows, rows) =
          all_.acceleration.middleRows(i * tests_ + first, rows);
    }
    for (Index block = 0; block * tests_ < all_.inlets.cols(); ++block) {
      part.inlets.middleCols(block * count, count) =
          all_.inlets.middleCols(block * tests_ + first, count);
    }
    return part;
  }

  Index points_;
  Index fluid_;
  Index kinetic_;
  Index rank_;
  Index tests_;  ///< the basis, its padding, the probes
  Index terms_;
  Matrix tested_;  ///< [test, (term, n)]
  Operators all_;
  Window window_;
};

}  // namespace kinrom::detail
