// The modes in which a solver keeps a Sinc axis. They give it what a modal basis has, fluid rows
// that come first, and yet lie a change of rank four from the values on the grid.
//
// The nodes are xi_j = (j - (N - 1) / 2) / N. Take a weight w_j, and the polynomials p_n that are
// orthonormal under it. For n < 4 the mode C_n is the mean of f p_n, and has the shape w p_n. The
// others are the coordinates of the rest, orthonormal in the sum of f^2 / w:
//
//   C = Q^T (f / sqrt w) / N,   with sqrt(w) p_n as the first four columns of an orthogonal Q.
//
// Even and odd parts do not mix, and on each Q is two Householder reflections. So J is tridiagonal
// in the fluid rows and columns, as the closures need, and dense past them.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>
#include <kinrom/linalg/pack.hpp>

namespace kinrom::detail {

class SincModes {
 public:
  /// The shapes should look like f, or the kinetic modes have to cancel their tails. But a kick
  /// keeps the sum of f^2 / w only as far as w is flat, and with a steeper one than this a reduced
  /// run of two beams is unstable. Stored states and models depend on it.
  static double weight(double xi) { return 1 / std::cosh(5 * xi); }

  static std::shared_ptr<const SincModes> of(Index count) {
    return shared_table(count, [count] { return SincModes(count); });
  }

  double node(Index j) const { return (double(j) - double(count_ - 1) / 2) / double(count_); }

  /// J(n, n - 1) for n < 4, and 0 beyond.
  double coupling(Index n) const { return n < 4 ? coupling_[to_size(n)] : 0; }

  /// Both work on a line of packs `stride` apart, in place or not, with room for one line in
  /// `work`.
  void to_modes(const double* from, double* to, Index stride, double* work) const {
    Overlaps overlaps;
    const double* low = from;
    const double* high = from + (count_ - 1) * stride;
    double* part = work;
    for (const Pair& pair : pairs_) {
      const Pack upper = load_once(high);
      const Pack lower = load_once(low);
      const Pack even = pair.inward * (upper + lower);
      const Pack odd = pair.inward * (upper - lower);
      overlaps.add(pair, even, odd);
      store(part, even);
      store(part + lanes, odd);
      low += stride, high -= stride, part += 2 * lanes;
    }
    overlaps.even[1] -= crossing_[0] * overlaps.even[0];
    overlaps.odd[1] -= crossing_[1] * overlaps.odd[0];
    const Index odds = count_ / 2;
    for (Index i = 0; i < std::ssize(pairs_); ++i, work += 2 * lanes, to += 2 * stride) {
      store(to, reflected(load(work), pairs_[i].even, overlaps.even));
      if (i < odds) store(to + stride, reflected(load(work + lanes), pairs_[i].odd, overlaps.odd));
    }
  }

  void to_values(const double* from, double* to, Index stride, double* work) const {
    Overlaps overlaps;
    const Index odds = count_ / 2;
    double* part = work;
    for (Index i = 0; i < std::ssize(pairs_); ++i, part += 2 * lanes, from += 2 * stride) {
      const Pack even = load_once(from);
      const Pack odd = i < odds ? load_once(from + stride) : Pack{};
      overlaps.add(pairs_[i], even, odd);
      store(part, even);
      store(part + lanes, odd);
    }
    overlaps.even[0] -= crossing_[0] * overlaps.even[1];
    overlaps.odd[0] -= crossing_[1] * overlaps.odd[1];
    double* high = to + (count_ - 1) * stride;
    for (const Pair& pair : pairs_) {
      const Pack even = reflected(load(work), pair.even, overlaps.even);
      const Pack odd = reflected(load(work + lanes), pair.odd, overlaps.odd);
      store(to, pair.outward * (even - odd));
      store(high, pair.outward * (even + odd));
      to += stride, high -= stride, work += 2 * lanes;
    }
  }

  Index work_size() const { return 2 * std::ssize(pairs_) * lanes; }

 private:
  /// The nodes i and N - 1 - i, from the ends inwards. The middle of an odd count is its own pair.
  struct Pair {
    double inward, outward;           ///< from f to its even and odd part, and back
    std::array<double, 2> even, odd;  ///< its entries in the reflections 1 - u u^T of each part
  };

  /// Of a line with each u.
  struct Overlaps {
    std::array<Pack, 2> even{}, odd{};

    [[gnu::always_inline]] void add(const Pair& pair, Pack even_part, Pack odd_part) {
      even = {even[0] + pair.even[0] * even_part, even[1] + pair.even[1] * even_part};
      odd = {odd[0] + pair.odd[0] * odd_part, odd[1] + pair.odd[1] * odd_part};
    }
  };

  [[gnu::always_inline]] static Pack reflected(Pack x, const std::array<double, 2>& u,
                                               const std::array<Pack, 2>& overlap) {
    return x - u[0] * overlap[0] - u[1] * overlap[1];
  }

  using Part = Eigen::VectorXd;

  explicit SincModes(Index count) : count_(count), pairs_(to_size((count + 1) / 2)) {
    const Index size = std::ssize(pairs_);
    double total = 0;
    for (Index j = 0; j < count; ++j) total += weight(node(j));
    std::array<Part, 4> q;  // sqrt(w) p_n, as even and odd parts in turn
    Part xi(size);
    q[0].resize(size);
    for (Index i = 0; i < size; ++i) {
      const double members = 2 * i + 1 == count ? 1 : 2;
      xi[i] = -node(i);
      q[0][i] = std::sqrt(members * weight(xi[i]) / total);
      pairs_[i].outward = double(count) * q[0][i] / members;
      pairs_[i].inward = 1 / (2 * pairs_[i].outward);
    }
    for (std::size_t n = 1; n < 4; ++n) {  // by Lanczos' recurrence
      q[n] = xi.cwiseProduct(q[n - 1]);
      if (n > 1) q[n] -= coupling_[n - 1] * q[n - 2];
      coupling_[n] = q[n].norm();
      q[n] /= coupling_[n];
    }
    for (std::size_t parity = 0; parity < 2; ++parity) {
      const Part first = reflection(q[parity], 0);
      const Part second = reflection(q[parity + 2] - first.dot(q[parity + 2]) * first, 1);
      crossing_[parity] = first.dot(second);
      for (Index i = 0; i < size; ++i)
        (parity == 0 ? pairs_[i].even : pairs_[i].odd) = std::array{first[i], second[i]};
    }
  }

  /// The u that takes a unit vector, which is 0 before entry i, to the i-th unit vector.
  static Part reflection(Part u, Index i) {
    u.head(i).setZero();
    u[i] -= 1;
    return u.norm() < 1e-8 ? Part(Part::Zero(u.size())) : Part(std::sqrt(2) / u.norm() * u);
  }

  Index count_;
  std::vector<Pair> pairs_;
  std::array<double, 4> coupling_{};
  std::array<double, 2> crossing_{};  ///< of each part, the overlap of its two u
};

}  // namespace kinrom::detail
