// The cheap iteration for C = base + gamma dC/dt on one species' rows, with the field held still.
// Collisions are solved for, the rest is iterated, and each row has its own Chebyshev weight.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <kinrom/basis/operators.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/dynamics/implicit/round_plan.hpp>
#include <kinrom/dynamics/transport.hpp>
#include <kinrom/linalg/chebyshev.hpp>
#include <kinrom/linalg/loops.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/linalg/threads.hpp>

namespace kinrom::detail {

template <class Transport>
class Relaxation {
 public:
  explicit Relaxation(const Transport& transport)
      : previous_(zeros(transport.size())),
        inverse_(zeros(transport.rows())),
        weights_(to_size(transport.rows())),
        residual_(zeros(transport.rows())),
        size_(zeros(transport.rows())),
        error_(zeros(transport.rows())) {}

  /// Begins a solve. Returns the spectral radius that the iteration faces.
  double begin(const Transport& transport, double gamma, double top_field) {
    const AxisCoefficients& k = transport.axis(0);
    gamma_ = gamma;
    double most = 0;
    for (Index n = 0; n < inverse_.size(); ++n) {
      inverse_[n] = 1 / (1 + gamma * transport.damping()[n]);
      const double speed = std::abs(k.centre) + k.scale * (k.coupling[n] + k.coupling[n + 1]);
      const double swing = std::abs(k.push * (Transport::banded ? k.lowering[n + 1] : k.swing));
      const double rho = gamma * (k.wavenumber * speed + top_field * swing) * inverse_[n];
      weights_[to_size(n)] = ChebyshevWeights(rho);
      most = std::max(most, rho);
    }
    rate_ = chebyshev_rate(most);
    fresh_ = true;
    plan_ = {};
    reopen();
    return most;
  }

  /// Has the next round cover every row, because something outside them has changed.
  void reopen() {
    plan_.begin = 0;
    plan_.end = inverse_.size();
  }

  Index passes() const { return plan_.passes; }  ///< that the next round will make
  double top_scale() const { return top_scale_; }

  /// Makes a round of passes. Returns the largest relative residual that the last of them met.
  // NOLINTNEXTLINE(readability-non-const-parameter): c is written through the Job
  double round(Transport& transport, const double* base, double* c, const Surroundings& around,
               double tolerance) {
    const Job job{transport, base, {c, previous_.data()}, around};
    if constexpr (Transport::banded) {
      sweep_together(job);
    } else {
      sweep_in_turn(job);
    }
    fresh_ = false;
    for (Vector* rows : {&size_, &residual_}) job.transport.domain().most(*rows);
    error_ = size_;
    accumulate_scales(error_);
    top_scale_ = error_[error_.size() - 1];
    error_ = residual_.cwiseQuotient(error_);
    plan_ = RoundPlan::after(error_, tolerance, rate_);
    return error_.maxCoeff();
  }

  /// Sets the conserved rows to base + gamma dC/dt exactly. The invariants then do not depend on
  /// how well the rest has converged.
  void settle(Transport& transport, const double* base, double* c, const Surroundings& around) {
    transport.gather(c, around);
    for (Index n = 0; n < conserved_rows; ++n) {
      const double* from = base + n * transport.pitch();
      double* to = previous_.data() + n * transport.pitch();
      transport.row(
          n, c, around, gamma_, 0, [](Index) { return Pack{}; },
          [=](Index j, Pack change) { store(to + j, load(from + j) + change); });
    }
    std::copy_n(previous_.data(), conserved_rows * transport.pitch(), c);
  }

 private:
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
    const Index rows = plan_.end - plan_.begin;
    const Index parts = std::clamp<Index>(rows / (2 * plan_.passes), 1, job.transport.threads());
    const auto seam = [&](Index part) { return plan_.begin + rows * part / parts; };
    for_each_task(parts, parts, [&](Index part) {
      wavefront(job, part, seam(part), part > 0 ? 1 : 0, seam(part + 1), part + 1 < parts ? -1 : 0);
    });
    for_each_task(parts - 1, parts,
                  [&](Index part) { wavefront(job, part, seam(part + 1), -1, seam(part + 1), 1); });
  }

  /// Pass k covers the rows from low + k low_slope up to high + k high_slope.
  void wavefront(const Job& job, Index thread, Index low, Index low_slope, Index high,
                 Index high_slope) {
    for (Index front = low; front < high + 2 * plan_.passes; ++front) {
      for (Index k = 0; k < plan_.passes; ++k) {
        const Index n = front - k;
        if (n >= low + k * low_slope && n < high + k * high_slope) update(job, thread, k, n);
      }
    }
  }

  /// A dense G needs the whole of the pass before.
  void sweep_in_turn(const Job& job) {
    const Index rows = job.transport.rows();
    const Index parts = job.transport.threads();
    for (Index k = 0; k < plan_.passes; ++k) {
      job.transport.gather(job.iterate[k % 2], job.around);
      for_each_task(parts, parts, [&](Index part) {
        for (Index n = rows * part / parts; n < rows * (part + 1) / parts; ++n)
          update(job, part, k, n);
      });
    }
  }

  /// Pass k on row n: next = before + weight (image - before), image = inverse (base + gamma
  /// dC/dt).
  [[gnu::noinline]] void update(const Job& job, Index thread, Index k, Index n) {
    const Index offset = n * job.transport.pitch();
    const double* read = job.iterate[k % 2];
    const double* base = job.base + offset;
    const double* current = read + offset;
    double* written = job.iterate[1 - k % 2] + offset;
    const double* previous = fresh_ && k == 0 ? current : written;
    const double inverse = inverse_[n];
    const double weight = weights_[to_size(n)].next();
    if (k + 1 < plan_.passes) {
      const auto start = [=, keep = 1 - weight, share = weight * inverse](Index j) {
        return keep * load(previous + j) + share * load(base + j);
      };
      return job.transport.row(n, read, job.around, weight * inverse * gamma_, thread, start,
                               [=](Index j, Pack next) { store(written + j, next); });
    }

    // The residual vouches for this iterate alone. The next one, which is kept, also has a share of
    // the one before, so it must be close too.
    Pack error{};
    Pack size{};
    const auto start = [=](Index j) { return inverse * load(base + j); };
    const auto measure = [=, &error, &size](Index j, Pack image) {
      const Pack value = load(current + j);
      const Pack before = load(previous + j);
      const Pack next = before + weight * (image - before);
      store(written + j, next);
      error = larger(error, larger(magnitude(image - value), magnitude(next - value)));
      size = larger(size, magnitude(value));
    };
    job.transport.row(n, read, job.around, inverse * gamma_, thread, start, measure);
    residual_[n] = largest(error);
    size_[n] = largest(size);
  }

  Vector previous_;
  Vector inverse_;  ///< per row, 1 / (1 + gamma nu eta_n)
  std::vector<ChebyshevWeights> weights_;
  Vector residual_, size_, error_;  // per row: the largest residual, value and relative residual
  double top_scale_ = 0;
  double gamma_ = 0;
  double rate_ = 0;
  bool fresh_ = true;
  RoundPlan plan_;
};

}  // namespace kinrom::detail
