// The cheap iteration for C = base + gamma dC/dt on one species' rows, with the field held still.
// Collisions are solved for, the rest is iterated, and each row has its own Chebyshev weight.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/pack.hpp>
#include <kinrom/detail/threads.hpp>
#include <kinrom/dynamics/chebyshev.hpp>
#include <kinrom/dynamics/transport.hpp>

namespace kinrom::detail {

/// The scale of a state that is all zeros.
inline constexpr double least_scale = 1e-280;

/// Turns the largest |C_n| of each row into the size against which its errors count: the largest up
/// to the row above. Large high modes then cannot loosen the solve of the fluid rows.
inline void accumulate_scales(Vector& size) {
  double most = std::max(size[0], least_scale);
  for (Index n = 0; n < size.size(); ++n) {
    size[n] = most = std::max(most, size[std::min(n + 1, size.size() - 1)]);
  }
}

template <class Transport>
class Relaxation {
 public:
  explicit Relaxation(const Transport& transport)
      : previous_(Vector::Zero(transport.size())),
        inverse_(transport.rows()),
        weight_(transport.rows()),
        error_(transport.rows()),
        size_(transport.rows()),
        scale_(transport.rows()) {}

  /// Begins a solve. Returns the spectral radius that the iteration faces.
  double begin(const RowCoefficients& k, double gamma, double top_field) {
    gamma_ = gamma;
    inverse_ = (1 + gamma * k.damping.array()).inverse();
    weight_ = gamma * (k.streaming + top_field * k.swing).cwiseProduct(inverse_);
    const double rho = weight_.maxCoeff();
    weight_ = weight_.unaryExpr(&chebyshev_weight);
    rate_ = chebyshev_rate(rho);
    fresh_ = true;
    passes_ = 2;
    begin_ = 0;
    end_ = weight_.size();
    return rho;
  }

  double rate() const { return rate_; }
  Index passes() const { return passes_; }  ///< that the next round will make
  double top_scale() const { return scale_[scale_.size() - 1]; }

  /// Makes a round of passes. Returns the largest relative residual that the last of them met.
  double round(Transport& transport, const double* base, double* c, const Surroundings& around,
               double tolerance) {
    const Job job{transport, base, {c, previous_.data()}, around};
    if constexpr (Transport::banded) {
      sweep_together(job);
    } else {
      sweep_in_turn(job);
    }
    fresh_ = false;
    return plan(tolerance);
  }

  /// Sets the conserved rows to base + gamma dC/dt exactly. The invariants then do not depend on
  /// how well the rest has converged.
  void settle(Transport& transport, const double* base, double* c, const Surroundings& around) {
    transport.gather(c, around);
    for (Index n = 0; n < conserved_rows; ++n) {
      const double* from = base + n * transport.pitch();
      double* to = previous_.data() + n * transport.pitch();
      transport.row(n, c, around, gamma_, 0,
                    [=](Index j, Pack change) { store(to + j, load(from + j) + change); });
    }
    std::copy_n(previous_.data(), conserved_rows * transport.pitch(), c);
  }

  const Vector& errors() const { return error_; }

 private:
  /// More passes than this in flight would not fit the first-level cache.
  static constexpr Index most_passes = 8;

  struct Job {
    Transport& transport;
    const double* base;
    std::array<double*, 2> iterate;  ///< even passes read the first and write the second
    const Surroundings& around;
  };

  /// Pass k + 1 needs pass k only as far as the row above. So the passes move up the rows together,
  /// one row apart, and each row is fetched from memory once a round. Threads take a stretch each,
  /// which narrows by a row per pass, and then fill in the wedges between.
  void sweep_together(const Job& job) {
    const Index rows = end_ - begin_;
    const Index parts = std::clamp<Index>(rows / (2 * passes_), 1, job.transport.threads());
    const auto seam = [&](Index part) { return begin_ + rows * part / parts; };
    for_each_task(parts, parts, [&](Index part) {
      wavefront(job, part, seam(part), part > 0 ? 1 : 0, seam(part + 1), part + 1 < parts ? -1 : 0);
    });
    for_each_task(parts - 1, parts,
                  [&](Index part) { wavefront(job, part, seam(part + 1), -1, seam(part + 1), 1); });
  }

  /// Pass k covers the rows from low + k low_slope up to high + k high_slope.
  void wavefront(const Job& job, Index thread, Index low, Index low_slope, Index high,
                 Index high_slope) {
    for (Index front = low; front < high + 2 * passes_; ++front) {
      for (Index k = 0; k < passes_; ++k) {
        const Index n = front - k;
        if (n >= low + k * low_slope && n < high + k * high_slope) update(job, thread, k, n);
      }
    }
  }

  void sweep_in_turn(const Job& job) {
    const Index parts = job.transport.threads();
    for (Index k = 0; k < passes_; ++k) {
      job.transport.gather(job.iterate[k % 2], job.around);
      for_each_task(parts, parts, [&](Index part) {
        for (Index n = end_ * part / parts; n < end_ * (part + 1) / parts; ++n)
          update(job, part, k, n);
      });
    }
  }

  /// Pass k on row n.
  [[gnu::noinline]] void update(const Job& job, Index thread, Index k, Index n) {
    const Index offset = n * job.transport.pitch();
    const double* read = job.iterate[k % 2];
    const double* base = job.base + offset;
    const double* current = read + offset;
    double* written = job.iterate[1 - k % 2] + offset;
    const double* previous = fresh_ && k == 0 ? current : written;
    const double inverse = inverse_[n];
    const double weight = weight_[n];
    const auto advance = [=](Index j, Pack change) {
      const Pack image = inverse * load(base + j) + change;
      const Pack before = load(previous + j);
      store(written + j, before + weight * (image - before));
      return image;
    };
    if (k + 1 < passes_)
      return job.transport.row(n, read, job.around, gamma_ * inverse, thread, advance);

    Pack error{};
    Pack size{};
    job.transport.row(n, read, job.around, gamma_ * inverse, thread,
                      [&, current](Index j, Pack change) {
                        const Pack value = load(current + j);
                        error = larger(error, magnitude(advance(j, change) - value));
                        size = larger(size, magnitude(value));
                      });
    error_[n] = largest(error);
    size_[n] = largest(size);
  }

  /// Sizes the next round from the residuals of this one, and returns the largest.
  double plan(double tolerance) {
    scale_ = size_;
    accumulate_scales(scale_);
    const double error = error_.cwiseQuotient(scale_).maxCoeff();
    const double needed = error > tolerance ? std::log(tolerance / error) / std::log(rate_) : 0;
    passes_ =
        needed < most_passes ? std::max<Index>(2, 2 * Index(std::ceil(needed / 2))) : most_passes;
    return error;
  }

  Vector previous_;
  Vector inverse_, weight_;      // per row: 1 / (1 + gamma nu eta_n), and the Chebyshev weight
  Vector error_, size_, scale_;  // per row: the largest residual, the largest value, its scale
  double gamma_ = 0;
  double rate_ = 0;
  bool fresh_ = true;
  Index passes_ = 2;  ///< even, so that a round ends in the caller's array
  Index begin_ = 0;
  Index end_ = 0;
};

}  // namespace kinrom::detail
