// The fields of a recorded run, in a form that can be laid beside those of a run with another step
// or another grid.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/diagnostics/recorder.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/problem/grid.hpp>
#include <kinrom/space/real_transform.hpp>

namespace kinrom::detail {

inline bool same_time(double a, double b) { return std::abs(a - b) <= 1e-9 * b; }

/// The states of each of two runs at the times that both have.
inline std::array<std::vector<std::size_t>, 2> common_states(const std::vector<double>& a,
                                                             const std::vector<double>& b) {
  std::array<std::vector<std::size_t>, 2> states;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    if (same_time(a[i], b[j])) {
      states[0].push_back(i++);
      states[1].push_back(j++);
    } else {
      ++(a[i] < b[j] ? i : j);
    }
  }
  return states;
}

/// Of E or of B.
struct FieldSamples {
  Vector values;        ///< [component, state, term], up to the last component that the run has
  double left_out = 0;  ///< the 2-norm of the other terms of those states

  double norm() const { return std::hypot(values.norm(), left_out); }
};

class FieldHistory {
 public:
  /// The terms of a field are its values on the grid, or else its real Fourier terms in the order
  /// of an AxisTransform, which are the same on every grid that has them.
  FieldHistory(const Recorder& run, bool fourier_terms) : extents_(extents_of(run.grid())) {
    const xt::xtensor<double, 1> time = run.time();
    time_.assign(time.data(), time.data() + time.size());
    const std::array energy{run.field_energy(), run.magnetic_energy()};
    for (std::size_t kind = 0; kind < 2; ++kind) {
      terms_[kind] = run.fields(Access{}, kind);
      energy_[kind] = std::accumulate(energy[kind].data(), energy[kind].data() + run.size(), 0.0);
    }
    if (fourier_terms) transform();
  }

  const std::vector<double>& time() const { return time_; }
  const Extents& extents() const { return extents_; }

  /// E is kind 0 and B kind 1. One that is all round-off of the other, as B is beside a Langmuir
  /// wave, does not count.
  bool counts(std::size_t kind) const { return energy_[kind] >= 1e-20 * energy_[1 - kind]; }

  /// The first `kept` terms along each axis. Those that this grid lacks are 0.
  FieldSamples sample(std::size_t kind, const std::vector<std::size_t>& states,
                      const Extents& kept) const {
    std::size_t components = 3;
    while (components > 0 && terms_[kind][components - 1].empty()) --components;
    const Index width = kept[0] * kept[1] * kept[2];
    FieldSamples samples{zeros(to_index(components * states.size()) * width)};
    for (std::size_t a = 0; a < components; ++a) {
      for (std::size_t i = 0; i < states.size() && !terms_[kind][a].empty(); ++i) {
        samples.left_out += copy_terms(&terms_[kind][a][states[i] * size()], kept,
                                       &samples.values[to_index(a * states.size() + i) * width]);
      }
    }
    samples.left_out = std::sqrt(samples.left_out);
    return samples;
  }

 private:
  std::size_t size() const { return to_size(extents_[0] * extents_[1] * extents_[2]); }

  void transform() {
    AxisTransform axes(extents_);
    const double unit = 1 / std::sqrt(double(size()));
    for (auto& field : terms_) {
      for (std::vector<double>& all : field) {
        for (std::size_t first = 0; first < all.size(); first += size()) {
          std::copy_n(&all[first], size(), axes.input());
          const double* found = axes.run(true);
          for (std::size_t t = 0; t < size(); ++t) all[first + t] = unit * found[t];
        }
      }
    }
  }

  /// Returns the sum of the squares of those that are not kept.
  double copy_terms(const double* from, const Extents& kept, double* to) const {
    double rest = 0;
    for (Index i = 0; i < extents_[0]; ++i) {
      for (Index j = 0; j < extents_[1]; ++j) {
        for (Index k = 0; k < extents_[2]; ++k, ++from) {
          if (i < kept[0] && j < kept[1] && k < kept[2]) {
            to[(i * kept[1] + j) * kept[2] + k] = *from;
          } else {
            rest += *from * *from;
          }
        }
      }
    }
    return rest;
  }

  Extents extents_;
  std::vector<double> time_;
  std::array<std::array<std::vector<double>, 3>, 2> terms_;  ///< [kind][component][state, term]
  std::array<double, 2> energy_{};
};

/// a - b, where the shorter goes on with zeros.
inline Vector difference(const Vector& a, const Vector& b) {
  Vector gap = zeros(std::max(a.size(), b.size()));
  std::copy_n(a.data(), a.size(), gap.data());
  for (Index i = 0; i < b.size(); ++i) gap[i] -= b[i];
  return gap;
}

}  // namespace kinrom::detail
