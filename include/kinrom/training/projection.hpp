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
#include <kinrom/model/metric.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/pod/sketch.hpp>
#include <kinrom/pod/two_norm.hpp>
#include <kinrom/training/lens.hpp>

namespace kinrom::detail {

/// Eigen's own block of a matrix with no columns would offset a null pointer.
inline Matrix rows_of(const Matrix& a, Index first, Index count) {
  if (a.cols() == 0) return Matrix(count, 0);
  return a.middleRows(first, count);
}

template <VelocityBasis Basis>
class Projection {
 public:
  /// The mean of |Z^T r|^2 over the random probes Z is the square of what projecting r loses, as
  /// the lens shows it.
  static constexpr Index probes = 8;

  /// `tests` is M U for the modes U of the basis. `kappa` is the stencil's symbol.
  static Window window(const PodBasis& basis, const Columns& tests, const Lens& lens,
                       const ModelData& model, const Vector& kappa) {
    Projection projection(basis.modes, tests, lens.metric, model);
    projection.draw_probes(lens.focus, model.norm);
    projection.project_linear_parts(kappa);
    projection.project_acceleration(model.field_modes);
    Window window = std::move(projection.window_);
    window.singular_values = basis.values;
    window.galerkin = projection.select(0, projection.rank_);
    window.probe = projection.select(padded(projection.rank_), probes);
    window.norms = {two_norm(window.galerkin.streaming), two_norm(window.galerkin.drift),
                    two_norm(window.galerkin.collisions),
                    acceleration_norm(basis.modes, lens.metric, projection.fluid_)};
    return window;
  }

 private:
  Projection(const Columns& u, const Columns& v, const ModeMap& metric, const ModelData& model)
      : points_(to_index(model.grid.points)),
        fluid_(to_index(model.fluid_moments)),
        kinetic_(metric.kinetic),
        rank_(std::ssize(u)),
        tests_(padded(rank_) + probes),
        trial_(metric.is_identity() ? 0 : tests_),
        terms_(u.empty() ? std::min<Index>(term_count(points_), 8) : height(u) / kinetic_),
        stack_(Matrix::Zero(std::max(tests_, trial_ + padded(rank_)), kinetic_ * terms_)) {
    lay_in(u, trial_);
    if (!metric.is_identity()) lay_in(v, 0);
  }

  void lay_in(const Columns& vectors, Index row) {
    for (Index first = 0; first < stack_.cols(); first += 64) {
      const Index count = std::min<Index>(64, stack_.cols() - first);
      for (Index i = 0; i < rank_; ++i)
        stack_.row(row + i).segment(first, count) = vectors[to_size(i)].segment(first, count);
    }
  }

  /// (1 - V U^T) focus^T S, for random signs S. The generator's bits are the same everywhere.
  void draw_probes(ModeMap focus, Norm norm) {
    auto z = stack_.middleRows(tests_ - probes, probes);
    std::mt19937 bits;
    for (Index entry = 0; entry < z.cols(); ++entry) {
      const Index term = entry / kinetic_;
      const bool exists = term % 2 == 0 || !is_real_harmonic(term / 2, points_);
      const bool counts = norm == Norm::coefficients || term >= 2;  // the wave alone
      const double size = exists && counts ? 1 / std::sqrt(double(probes)) : 0;
      const auto signs = bits();
      for (Index i = 0; i < probes; ++i) z(i, entry) = (signs >> i & 1) != 0 ? size : -size;
    }
    for (Matrix& block : focus.blocks) block.topRows(block.cols()).transposeInPlace();
    for (Index i = 0; i < probes; ++i) z.row(i) = focus(Vector(z.row(i)));
    Matrix share = Matrix::Zero(probes, rank_);
    for (Index term = 0; term < terms_; ++term)
      multiply(tests(term).bottomRows(probes), trials(term).transpose(), share, Into::add);
    share = -share;
    multiply(share, stack_.topRows(rank_), z, Into::add);
  }

  /// |G U| in the norm, from the Gram matrix of G U.
  static double acceleration_norm(const Columns& u, const ModeMap& metric, Index fluid) {
    const Index kinetic = metric.kinetic;
    Matrix state = Matrix::Zero(height(u) / kinetic, fluid + kinetic);
    Matrix pushed = state;
    Columns images(u.size(), Vector(height(u)));
    for (std::size_t i = 0; i < u.size(); ++i) {
      state.rightCols(kinetic) =
          Eigen::Map<const Matrix>(u[i].data(), kinetic, state.rows()).transpose();
      accelerate<Basis>(state, pushed);
      Eigen::Map<Matrix>(images[i].data(), kinetic, state.rows()) =
          pushed.rightCols(kinetic).transpose();
    }
    Matrix gram = Matrix::Zero(padded(std::ssize(u)), std::ssize(u));
    gram.topRows(gram.cols()) =
        change_of_basis(images, metric.is_identity() ? images : metric(images));
    return root_of_largest_eigenvalue(gram);
  }

  /// [test, n] and [POD mode, n] of one term.
  auto tests(Index term) const { return stack_.block(0, term * kinetic_, tests_, kinetic_); }
  auto trials(Index term) const { return stack_.block(trial_, term * kinetic_, rank_, kinetic_); }

  void project_linear_parts(const Vector& kappa) {
    for (Matrix* part : {&all_.streaming, &all_.drift, &all_.collisions})
      part->setZero(tests_, rank_);
    Matrix image(rank_, kinetic_);
    Matrix slope = Matrix::Zero(rank_, kinetic_ + 2);  // with a column of zeros at each end
    Vector coupling(kinetic_ + 1);
    for (Index n = 0; n <= kinetic_; ++n) coupling[n] = Basis::coupling(fluid_ + n);
    for (Index term = 0; term < terms_; ++term) {
      const auto test = tests(term);
      for (Index n = 0; n < kinetic_; ++n) {
        image.col(n) = -collision_profile(fluid_ + n, fluid_ + kinetic_) * trials(term).col(n);
      }
      multiply(test, image.transpose(), all_.collisions, Into::add);

      // -D takes (Re z, Im z) to kappa (Im z, -Re z).
      const double factor = term % 2 == 0 ? kappa[term / 2] : -kappa[term / 2];
      slope.middleCols(1, kinetic_) = factor * trials(term ^ 1);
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
    window_.outlet.setZero(pitch, rank_);
    window_.feedback.setZero(dense_rows > conserved_rows ? pitch * fluid_ : 0, rank_);

    Matrix from_fluid(fluid_, modes);  // the first columns of G, transposed
    accelerate<Basis>(Matrix::Identity(fluid_, modes), from_fluid);

    constexpr Index batch = 24;
    const std::vector<Complex> circle = unit_circle(points_);
    const Eigen::Map<const Matrix> by_term(stack_.data(), stack_.rows() * kinetic_, terms_);
    Matrix values(by_term.rows(), batch);
    Matrix local(tests_ * rank_, batch);  // V_x^T G U_x for each point of a batch
    Matrix state = Matrix::Zero(padded(rank_), modes);
    Matrix pushed(padded(rank_), modes);
    Matrix inlet(tests_, dense_rows);
    for (Index first = 0; first < points_; first += batch) {
      const Index count = std::min(batch, points_ - first);
      multiply(by_term, sample_terms(circle, terms_, first, count), values.leftCols(count));
      for (Index j = 0; j < count; ++j) {
        const Index x = first + j;
        const Eigen::Map<const Matrix> here(values.col(j).data(), stack_.rows(), kinetic_);
        const auto test = here.topRows(tests_);
        state.rightCols(kinetic_) = here.middleRows(trial_, padded(rank_));
        accelerate<Basis>(state, pushed);
        const auto image = pushed.topRightCorner(rank_, kinetic_).transpose();
        multiply(test, image, Eigen::Map<Matrix>(local.col(j).data(), tests_, rank_));

        multiply(test, from_fluid.topRightCorner(dense_rows, kinetic_).transpose(), inlet);
        all_.inlets.row(x).head(tests_) = test.col(0);
        window_.outlet.row(x) = state.col(fluid_).head(rank_);
        for (Index i = 0; i < dense_rows; ++i) {
          all_.inlets.row(x).segment((1 + i) * tests_, tests_) = inlet.col(i);
          if (window_.feedback.size() > 0)
            window_.feedback.row(i * pitch + x) = pushed.col(i).head(rank_);
        }
      }
      multiply(local.leftCols(count), rows_of(field_modes, first, count), all_.acceleration,
               Into::add);
    }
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
  Index trial_;  ///< the row at which U begins; 0 if it is V
  Index terms_;
  Matrix stack_;  ///< [the tests and then U, (term, n)]
  Operators all_;
  Window window_;
};

}  // namespace kinrom::detail
