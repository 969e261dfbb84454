// The kick and the damping of a reduced species in one flow, by its Taylor series. For a push
// theta_a(x) along each axis and a decay d,
//   F' = sum_a theta_a (G_a F + feedback a) - d eta F,
//   a' = (sum_ak (W^T theta_a)_k B_ak + d N) a + sum_a V^T theta_a G_a F.
// The fluid rows of degree up to 2 are spent after three terms.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/split/fluid_links.hpp>
#include <kinrom/dynamics/split/series.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/projector/pod_closure.hpp>

namespace kinrom::detail {

class ReducedKick {
 public:
  template <VelocityBasis Basis>
  ReducedKick(const PodClosure& closure, const Plasma<Basis>& plasma, std::size_t species)
      : rows_(closure.rows()),
        profile_(rows_),
        theta_(padded(to_index(plasma.grid.size())), to_index(plasma.channels().pushed)),
        term_(theta_.rows(), rows_ + 1),
        next_(term_.rows(), term_.cols()),
        pushes_(closure.field_modes().cols() * theta_.cols()),
        matrix_(closure.size() * closure.size()),
        fed_back_(closure.window().feedback.rows()),
        coordinates_(closure.size(), 2),
        live_(to_size(rows_)),
        next_live_(live_) {
    const SpeciesParameters<Basis>& particles = plasma.species[species];
    const std::size_t axes = plasma.channels().pushed;
    for_each_axis(particles.basis, [&](std::size_t a, const auto& axis) {
      push_[a] = ProductBasis<Basis> ? particles.charge / (particles.mass * axis.scale()) : 1;
    });
    const ModeOperators<Basis> modes(mode_counts(particles.basis));
    for (Index n = 0; n < rows_; ++n) profile_[n] = modes.damping(n);

    // Past the rows, a link leads to a block of the Operators' inlets.
    const Index fed = rows_ + closure.fed_rows();
    links_ = kick_links(particles.basis, axes, rows_, is_banded<Basis> ? fed : rows_);
    for (Index i = 0; !is_banded<Basis> && i < to_index(axes) * rows_; ++i)
      links_.push_back({fed + i, i % rows_, to_size(i / rows_), 1});
    Vector sums = Vector::Zero(rows_);
    for (const Link& link : links_) {
      if (link.to < rows_ && profile_[link.to] > 0) sums[link.to] += std::abs(link.weight);
    }
    fluid_norm_ = sums.maxCoeff();
    top_profile_ = profile_.maxCoeff();
  }

  /// The fastest decay, per unit of d.
  double top_damping(const Window& window) const {
    return std::max(window.norms.collisions, top_profile_);
  }

  /// For theta_a = factor E_a, times q / (m scale_a) in a Product. `rows` is [padded x, row].
  void apply(const PodClosure& closure, const double* field, double factor, double decay,
             double tolerance, Matrix& rows, double* a) {
    const Index pitch = theta_.rows();
    for (Index c = 0; c < theta_.cols(); ++c, field += pitch) {
      const double push = factor * push_[to_size(c)];
      for (Index x = 0; x < pitch; x += lanes) store(&theta_(x, c), push * load(field + x));
    }
    const double fluid = fluid_norm_ * largest_magnitude(theta_.data(), theta_.size()) +
                         std::abs(decay) * top_profile_;
    const Index pieces = count_pieces(fluid + form(closure, decay), longest);
    for (Index piece = 0; piece < pieces; ++piece)
      add_series(closure.window(), 1 / double(pieces), decay, tolerance, rows, a);
  }

 private:
  static constexpr double longest = 6;
  static constexpr Index most_terms = 60;

  /// Makes the matrix of the coordinates, and returns its largest sum of magnitudes in a row.
  double form(const PodClosure& closure, double decay) {
    const Operators& operators = closure.window().galerkin;
    const Matrix& modes = closure.field_modes();
    pushes_.setZero();
    for (Index c = 0; c < theta_.cols(); ++c)
      add_transposed_product(modes, &theta_(0, c), pushes_.data() + c * modes.cols());
    const Index height = operators.collisions.rows();
    const Index size = operators.collisions.size();
    for (Index i = 0; i < size; i += lanes)
      store(&matrix_[i], decay * load(operators.collisions.data() + i));
    add_product(operators.acceleration.data(), size, pushes_.size(), pushes_.data(),
                matrix_.data());
    Pack most{};
    for (Index i = 0; i < height; i += lanes) {
      Pack total{};
      for (Index j = i; j < size; j += height) total += magnitude(load(&matrix_[j]));
      most = larger(total, most);
    }
    return largest(most);
  }

  /// Stops at a term that is small beside the largest, so a faint wave is served like a strong one.
  void add_series(const Window& window, double share, double decay, double tolerance, Matrix& rows,
                  double* a) {
    const Operators& operators = window.galerkin;
    const Index height = operators.collisions.rows();
    double* term = coordinates_.data();
    double* next = term + coordinates_.rows();
    copy_packs(a, height, term);
    std::fill(live_.begin(), live_.end(), 1);
    double peak = 0;
    for (Index k = 1; k <= most_terms; ++k) {
      const double factor = share / double(k);
      for (Index i = 0; i < height; i += lanes) store(next + i, Pack{});
      if (fed_back_.size() > 0)
        multiply(window.feedback, coordinates_.col(0).head(window.rank()), fed_back_);
      Pack most = advance_rows(operators, k == 1 ? rows : term_, factor, decay, rows, next);
      add_product(matrix_.data(), height, operators.tests, term, next);
      for (Index i = 0; i < height; i += lanes) {
        const Pack value = factor * load(next + i);
        store(term + i, value);
        store(a + i, load(a + i) + value);
        most = larger(most, magnitude(value));
      }
      const double size = largest(most);
      peak = std::max(peak, size);
      if (k >= conserved_rows && size <= tolerance * peak) return;
    }
  }

  /// From the rows of a term: adds their source to `rate`, makes the rows of the next term in
  /// term_, and adds those to `total`. Returns their largest entries.
  Pack advance_rows(const Operators& operators, const Matrix& from, double factor, double decay,
                    Matrix& total, double* rate) {
    const Index pitch = theta_.rows();
    for (Index n = 0; n < rows_; ++n) {
      const double damping = decay * profile_[n];
      const bool fed = fed_back_.size() > 0;
      const bool damped = damping != 0 && live_[to_size(n)] != 0;
      next_live_[to_size(n)] = fed || damped ? 1 : 0;
      for (Index x = 0; x < pitch && (fed || damped); x += lanes) {
        store(&next_(x, n), (fed ? load(&theta_(x, 0)) * load(&fed_back_[n * pitch + x]) : Pack{}) -
                                (damped ? damping * load(&from(x, n)) : Pack{}));
      }
    }
    for (auto link = links_.begin(); link != links_.end();) {
      const Index to = link->to;
      double* row = &next_(0, std::min(to, rows_));
      bool begun = to < rows_ && next_live_[to_size(to)] != 0;
      for (; link != links_.end() && link->to == to; ++link) {
        if (live_[to_size(link->from)] != 0) push_row(*link, from, std::exchange(begun, true), row);
      }
      if (begun && to < rows_) next_live_[to_size(to)] = 1;
      if (begun && to >= rows_)
        add_transposed_product(
            operators.inlets.middleCols((to - rows_) * operators.tests, operators.tests), row,
            rate);
    }
    live_.swap(next_live_);

    Pack most{};
    for (Index n = 0; n < rows_; ++n) {
      for (Index i = n * pitch; live_[to_size(n)] != 0 && i < (n + 1) * pitch; i += lanes) {
        const Pack value = factor * load(next_.data() + i);
        store(term_.data() + i, value);
        store(total.data() + i, load(total.data() + i) + value);
        most = larger(most, magnitude(value));
      }
    }
    return most;
  }

  void push_row(const Link& link, const Matrix& from, bool add, double* row) const {
    const Index pitch = theta_.rows();
    const double weight = link.weight;
    const double* theta = &theta_(0, to_index(link.axis));
    const double* source = &from(0, link.from);
    for (Index x = 0; x < pitch; x += lanes)
      store(row + x, (add ? load(row + x) : Pack{}) + weight * load(theta + x) * load(source + x));
  }

  Index rows_;
  std::array<double, 3> push_{};
  std::vector<Link> links_;
  double fluid_norm_ = 0;  ///< of G on the rows that are never spent
  double top_profile_ = 0;
  Vector profile_;  ///< eta_n
  Matrix theta_, term_, next_;
  Vector pushes_, matrix_;
  Vector fed_back_;  ///< G U a on the rows; empty unless G is dense and there are more than three
  Matrix coordinates_;                 ///< of a term and of the next
  std::vector<int> live_, next_live_;  ///< which rows of a term are not zero
};

}  // namespace kinrom::detail
