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
        term_(theta_.rows(), rows_),
        next_(term_.rows(), term_.cols()),
        pushes_(closure.field_modes().cols() * theta_.cols()),
        matrix_(closure.size() * closure.size()),
        fed_back_(closure.window().feedback.rows()),
        coordinates_(closure.size(), ahead + 1),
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
    links_ = fluid_links(particles.basis, Operator::acceleration, axes, rows_,
                         is_banded<Basis> ? fed : rows_);
    for (Index i = 0; !is_banded<Basis> && i < to_index(axes) * rows_; ++i)
      links_.push_back({fed + i, i % rows_, to_size(i / rows_), 1});
    for (Index i = 0; has_grid_axis<Basis> && particles.collision_rate > 0 && i < rows_; ++i)
      links_.push_back({rows_ + closure.first_damping_inlet() + i, i, damping_axis, 1});
    if (has_grid_axis<Basis>) decays_.resize(theta_.rows());
    const Index blocks = std::max<Index>(links_.back().to + 1 - rows_, 0);
    pushed_.resize(theta_.rows(), ahead * blocks);
    depths_.resize(to_size(blocks));
    Vector sums = Vector::Zero(rows_);
    for (const Link& link : links_) {
      if (link.to < rows_ && profile_[link.to] > 0) sums[link.to] += std::abs(link.weight);
    }
    fluid_norm_ = sums.maxCoeff();
    top_profile_ = profile_.maxCoeff();
    formed_.pushes.setZero(pushes_.size());
  }

  /// The fastest decay, per unit of d.
  double top_damping(const Window& window) const {
    return std::max(window.norms.collisions, top_profile_);
  }

  /// For theta_a = factor E_a, times q / (m scale_a) in a Product. `rows` is [padded x, row].
  void apply(const PodClosure& closure, const double* field, double factor, double decay,
             double tolerance, Matrix& rows, double* a) {
    const Index pitch = theta_.rows();
    std::fill_n(decays_.data(), decays_.size(), decay);
    for (Index c = 0; c < theta_.cols(); ++c, field += pitch) {
      const double push = factor * push_[to_size(c)];
      for (Index x = 0; x < pitch; x += lanes) store(&theta_(x, c), push * load(field + x));
    }
    const Window& window = closure.window();
    double size = std::abs(decay) * top_damping(window);
    for (Index c = 0; c < theta_.cols(); ++c)
      size += std::max(fluid_norm_, window.norms.acceleration) *
              largest_magnitude(&theta_(0, c), pitch);
    const Index pieces = count_pieces(size, tolerance > 1e-9 ? longest : longest_if_exact);
    form(closure, decay);
    for (Index piece = 0; piece < pieces; ++piece)
      add_series(window, 1 / double(pieces), decay, tolerance, rows, a);
  }

 private:
  /// The terms of exp(z) rise to some e^z / 10 before they fall, and so does their round-off: to
  /// 1e-10 for the first of these exponents, and 1e-14 for the second.
  static constexpr double longest = 16;
  static constexpr double longest_if_exact = 6;
  static constexpr Index most_terms = 100;
  /// The rows run so many terms ahead of the coordinates, and one pass over V serves all those.
  static constexpr Index ahead = conserved_rows;

  /// Makes the matrix of the coordinates. That of a step's last kick often serves the next one's
  /// first.
  void form(const PodClosure& closure, double decay) {
    const Operators& operators = closure.window().galerkin;
    const Matrix& modes = closure.field_modes();
    pushes_.setZero();
    for (Index c = 0; c < theta_.cols(); ++c)
      add_transposed_product(modes, &theta_(0, c), pushes_.data() + c * modes.cols());
    if (formed_.operators == &operators && formed_.decay == decay && formed_.pushes == pushes_)
      return;
    formed_.operators = &operators;
    formed_.decay = decay;
    formed_.pushes = pushes_;
    const Index size = operators.collisions.size();
    for (Index i = 0; i < size; i += lanes)
      store(&matrix_[i], decay * load(operators.collisions.data() + i));
    add_product(operators.acceleration.data(), size, pushes_.size(), pushes_.data(),
                matrix_.data());
  }

  /// Stops at a term that is small beside the first few. So a faint wave is served like a strong
  /// one, and a stiff mode costs terms only so far as the state holds it.
  void add_series(const Window& window, double share, double decay, double tolerance, Matrix& rows,
                  double* a) {
    const Operators& operators = window.galerkin;
    const Index height = whole_packs(operators.tests);
    const Index batch = fed_back_.size() > 0 ? 1 : ahead;
    double* term = coordinates_.data() + ahead * coordinates_.rows();
    copy_packs(a, height, term);
    std::fill(live_.begin(), live_.end(), 1);
    std::array<Pack, ahead> heights{};  // of the rows of each term
    bool spent = false;
    double peak = 0;
    for (Index k = 1, slot = 0; k <= most_terms; ++k, slot = slot + 1 < batch ? slot + 1 : 0) {
      if (slot == 0 && !spent) {
        if (batch == 1)
          multiply(window.feedback, Eigen::Map<Vector>(term, window.rank()), fed_back_);
        std::fill(depths_.begin(), depths_.end(), 0);
        for (Index j = 0; j < batch; ++j)
          heights[to_size(j)] =
              advance_rows(k + j == 1 ? rows : term_, share / double(k + j), decay, rows, j);
        find_sources(operators);
        spent = std::ranges::count(live_, 1) == 0;
      }
      const double factor = share / double(k);
      double* next = coordinates_.data() + slot * coordinates_.rows();
      add_product(matrix_.data(), height, operators.tests, term, next, operators.collisions.rows());
      Pack most = std::exchange(heights[to_size(slot)], Pack{});
      for (Index i = 0; i < height; i += lanes) {
        const Pack value = factor * load(next + i);
        store(next + i, Pack{});
        store(term + i, value);
        store(a + i, load(a + i) + value);
        most = larger(most, magnitude(value));
      }
      const double size = largest(most);
      if (k <= conserved_rows) peak = std::max(peak, size);
      if (k >= conserved_rows && size <= tolerance * peak) return;
    }
  }

  /// V^T of what the rows pushed into the kinetic modes, for each term, into coordinates_.
  void find_sources(const Operators& operators) {
    constexpr Index wide = 4;  // wide x ahead sums leave just enough registers for the operands
    const Index pitch = theta_.rows();
    const Index tests = operators.tests;
    std::fill_n(coordinates_.data(), ahead * coordinates_.rows(), 0.0);
    for (Index first = 0; first < tests; first += wide) {
      std::array<Pack, wide * ahead> sums{};
      std::array<Index, wide> columns;
      for (Index i = 0; i < wide; ++i) columns[to_size(i)] = std::min(first + i, tests - 1) * pitch;
      for (Index block = 0; block < std::ssize(depths_); ++block) {
        const double* inlets = &operators.inlets(0, block * tests);
        const double* next = inlets + tests * pitch;
        const double* pushed = &pushed_(0, block * ahead);
        const Index depth = depths_[to_size(block)];
        if (depth == 1) add_overlaps<1>(inlets, next, columns, pushed, pitch, sums);
        if (depth == 2) add_overlaps<2>(inlets, next, columns, pushed, pitch, sums);
        if (depth == 3) add_overlaps<3>(inlets, next, columns, pushed, pitch, sums);
      }
#pragma GCC unroll 12
      for (Index s = 0; s < wide * ahead; ++s) {
        if (first + s % wide < tests)
          coordinates_(first + s % wide, s / wide) = sum(sums[to_size(s)]);
      }
    }
  }

  /// sums[j Wide + i] += the products of column i of the inlets with column j of `pushed`. The
  /// inlets outgrow the caches, so it asks for those of the `next` block meanwhile.
  template <std::size_t Depth, std::size_t Wide, class Sums>
  [[gnu::always_inline]] static void add_overlaps(const double* inlets, const double* next,
                                                  const std::array<Index, Wide>& columns,
                                                  const double* pushed, Index pitch, Sums& sums) {
    for (Index x = 0; x < pitch; x += lanes) {
      std::array<Pack, Depth> rows;
#pragma GCC unroll 3
      for (std::size_t j = 0; j < Depth; ++j) rows[j] = load(pushed + to_index(j) * pitch + x);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < Wide; ++i) {
        const Pack inlet = load_once(inlets + columns[i] + x);
        __builtin_prefetch(next + columns[i] + x);
#pragma GCC unroll 3
        for (std::size_t j = 0; j < Depth; ++j) sums[j * Wide + i] += inlet * rows[j];
      }
    }
  }

  /// From the rows of a term: keeps what they push into the kinetic modes in a `slot` of pushed_,
  /// makes the rows of the next term in term_, and adds those to `total`. Returns their largest
  /// entries.
  Pack advance_rows(const Matrix& from, double factor, double decay, Matrix& total, Index slot) {
    const Index pitch = theta_.rows();
    start_rows(from, decay);
    for (auto link = links_.begin(); link != links_.end();) {
      const Index to = link->to;
      double* row = to < rows_ ? &next_(0, to) : &pushed_(0, (to - rows_) * ahead + slot);
      bool begun = to < rows_ && next_live_[to_size(to)] != 0;
      for (; link != links_.end() && link->to == to; ++link) {
        if (live_[to_size(link->from)] != 0) push_row(*link, from, std::exchange(begun, true), row);
      }
      if (begun && to < rows_) next_live_[to_size(to)] = 1;
      if (begun && to >= rows_) depths_[to_size(to - rows_)] = slot + 1;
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

  /// Begins next_ with the damping and the feedback.
  void start_rows(const Matrix& from, double decay) {
    const Index pitch = theta_.rows();
    const bool fed = fed_back_.size() > 0;
    for (Index n = 0; n < rows_; ++n) {
      const double damping = decay * profile_[n];
      const bool damped = damping != 0 && live_[to_size(n)] != 0;
      next_live_[to_size(n)] = fed || damped ? 1 : 0;
      for (Index x = 0; x < pitch && (fed || damped); x += lanes) {
        store(&next_(x, n), (fed ? load(&theta_(x, 0)) * load(&fed_back_[n * pitch + x]) : Pack{}) -
                                (damped ? damping * load(&from(x, n)) : Pack{}));
      }
    }
  }

  void push_row(const Link& link, const Matrix& from, bool add, double* row) const {
    const Index pitch = theta_.rows();
    const double weight = link.weight;
    const double* theta =
        link.axis == damping_axis ? decays_.data() : &theta_(0, to_index(link.axis));
    const double* source = &from(0, link.from);
    for (Index x = 0; x < pitch; x += lanes)
      store(row + x, (add ? load(row + x) : Pack{}) + weight * load(theta + x) * load(source + x));
  }

  /// A link along it has the decay in place of a theta.
  static constexpr std::size_t damping_axis = 3;

  Index rows_;
  std::array<double, 3> push_{};
  std::vector<Link> links_;
  double fluid_norm_ = 0;  ///< of G on the rows that are never spent
  double top_profile_ = 0;
  Vector profile_;  ///< eta_n
  Matrix theta_, term_, next_;
  Vector pushes_, matrix_, decays_;
  Vector fed_back_;  ///< G U a on the rows; empty unless G is dense and there are more than three
  Matrix pushed_;    ///< [x, (block of the inlets, slot)]
  std::vector<Index> depths_;          ///< how many slots of each block are not zero
  Matrix coordinates_;                 ///< the source in each slot, and then the last term
  std::vector<int> live_, next_live_;  ///< which rows of a term are not zero
  struct {
    const Operators* operators = nullptr;
    double decay = 0;
    Vector pushes;
  } formed_;  ///< what matrix_ was made for
};

}  // namespace kinrom::detail
