// Dougherty's operator along one axis of a basis that has a dense G, as matrices on lines of modes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include <kinrom/basis/mode_table.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/products.hpp>
#include <kinrom/space/domain.hpp>

namespace kinrom::detail {

/// A template, so that only a program with such a basis compiles it.
template <VelocityBasis Basis, class Array = Matrix>
class DenseAxis {
 public:
  /// From the transposes of G and J along an axis of the table.
  DenseAxis(const Array& g, const Array& j, const ModeTable& table, std::size_t axis, double rate,
            const Domain& domain)
      : rate_(rate),
        domain_(domain),
        g_(g.transpose()),
        turned_(g_.lazyProduct(j)),
        line_(domain.pitch(), g_.rows()),
        pushed_(line_),
        image_(line_) {
    for (Index first = 0; first < table.size(); ++first) {
      for (Index i = 0; table[first].degree[axis] == 0 && i < g_.rows(); ++i)
        order_.push_back(table.along(axis, first, i));
    }
  }

  /// `drag` and `spread` are rows, times the rate.
  void add_rate(const double* drag, const double* spread, const double* c, double* out) {
    using Row = Eigen::Map<const Eigen::Array<typename Array::Scalar, Eigen::Dynamic, 1>>;
    for (auto line = order_.begin(); line != order_.end(); line += g_.rows()) {
      gather(&*line, c);
      multiply(line_, g_.transpose(), pushed_);
      pushed_ = pushed_.array().colwise() * Row(spread, line_.rows()) +
                line_.array().colwise() * Row(drag, line_.rows());
      multiply(pushed_, g_.transpose(), image_);
      line_ *= -rate_;
      multiply(line_, turned_.transpose(), image_, Into::add);
      for (Index i = 0; i < g_.rows(); ++i)
        add_multiple(out + line[i] * line_.rows(), 1, &image_(0, i), line_.rows());
    }
  }

  /// v <- (I - gamma L)^-1 v, for the L in the middle of the range of `drag` and `spread`.
  void solve(double gamma, const double* drag, const double* spread, double* v) {
    const Array& inverse = inverse_for(gamma, middle(drag), middle(spread));
    for (auto line = order_.begin(); line != order_.end(); line += g_.rows()) {
      gather(&*line, v);
      multiply(line_, inverse.transpose(), image_);
      for (Index i = 0; i < g_.rows(); ++i)
        std::copy_n(&image_(0, i), line_.rows(), v + line[i] * line_.rows());
    }
  }

 private:
  using Key = std::array<double, 3>;

  double middle(const double* row) const {
    const auto [least, most] = std::minmax_element(row, row + domain_.points());
    return (domain_.most(*most) - domain_.most(-*least)) / (2 * rate_);
  }

  void gather(const Index* modes, const double* c) {
    for (Index i = 0; i < g_.rows(); ++i)
      std::copy_n(c + modes[i] * line_.rows(), line_.rows(), &line_(0, i));
  }

  /// The numbers are rounded, so that an inverse serves for many steps and yet depends on the state
  /// alone.
  const Array& inverse_for(double gamma, double drag, double spread) {
    spread = std::exp2(std::ceil(4 * std::log2(std::max(spread, 1e-6))) / 4);
    const double grain = std::sqrt(spread) / 4;
    const Key key{gamma * rate_, grain * std::round(drag / grain), spread};
    for (const auto& [known, inverse] : inverses_) {
      if (known == key) return inverse;
    }
    if (inverses_.size() == 12) inverses_.erase(inverses_.begin());
    const Array l = key[1] * g_ + key[2] * g_.lazyProduct(g_) - turned_;
    return inverses_.emplace_back(key, inverted(Array::Identity(l.rows(), l.rows()) - key[0] * l))
        .second;
  }

  /// By Gauss-Jordan elimination on the columns, with pivoting.
  static Array inverted(Array a) {
    Array inverse = Array::Identity(a.rows(), a.rows());
    for (Index i = 0; i < a.rows(); ++i) {
      Index best = 0;
      a.row(i).tail(a.rows() - i).cwiseAbs().maxCoeff(&best);
      a.col(i).swap(a.col(i + best));
      inverse.col(i).swap(inverse.col(i + best));
      inverse.col(i) /= a(i, i);
      a.col(i) /= double(a(i, i));
      for (Index j = 0; j < a.rows(); ++j) {
        const double factor = j == i ? 0 : a(i, j);
        inverse.col(j) -= factor * inverse.col(i);
        a.col(j) -= factor * a.col(i);
      }
    }
    return inverse;
  }

  double rate_;
  Domain domain_;
  Array g_, turned_;  ///< G and G J
  Array line_, pushed_, image_;
  std::vector<Index> order_;  ///< the modes, line by line
  std::vector<std::pair<Key, Array>> inverses_;
};

}  // namespace kinrom::detail
