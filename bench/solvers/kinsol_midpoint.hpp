// The full-order method as a C++ user would put it together: Eigen's sparse operators, and the
// implicit midpoint rule solved by SUNDIALS' Newton-GMRES to a residual of 1e-12.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <kinsol/kinsol.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "solvers/fast_nvector.hpp"
#include "solvers/plain_plasma.hpp"

#include <Eigen/SparseCore>

namespace bench {

class KinsolMidpoint {
 public:
  KinsolMidpoint(PlainPlasma plasma, double dt)
      : plasma_(std::move(plasma)),
        dt_(dt),
        linear_(linear_operator(plasma_)),
        middle_(plasma_.points, std::ssize(plasma_.rows)),
        field_(plasma_.points) {
    require(SUNContext_Create({}, &context_));
    unknown_ = fast_nvector(middle_.size(), context_);
    scale_ = N_VClone(unknown_);
    N_VConst(1, scale_);
    gmres_ = SUNLinSol_SPGMR(unknown_, SUN_PREC_NONE, krylov_vectors, context_);
    kinsol_ = KINCreate(context_);
    require(KINInit(kinsol_, residual, unknown_));
    require(KINSetUserData(kinsol_, this));
    require(KINSetLinearSolver(kinsol_, gmres_, nullptr));
    require(KINSetFuncNormTol(kinsol_, 1e-12));
    require(KINSetScaledStepTol(kinsol_, 1e-300));  // stop on the residual alone
  }

  KinsolMidpoint(const KinsolMidpoint&) = delete;
  KinsolMidpoint& operator=(const KinsolMidpoint&) = delete;

  ~KinsolMidpoint() {
    KINFree(&kinsol_);
    SUNLinSolFree(gmres_);
    N_VDestroy(scale_);
    N_VDestroy(unknown_);
    SUNContext_Free(&context_);
  }

  void step(Matrix& state) {
    view(unknown_) = old_ = state;
    require(KINSol(kinsol_, unknown_, KIN_NONE, scale_, scale_));
    state = view(unknown_);
  }

  std::size_t evaluations() const { return evaluations_; }

 private:
  using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  static constexpr int krylov_vectors = 10;

  static void require(int flag) {
    if (flag < 0) throw std::runtime_error("SUNDIALS failed with flag " + std::to_string(flag));
  }

  static Sparse linear_operator(const PlainPlasma& plasma) {
    const Index points = plasma.points;
    std::vector<Eigen::Triplet<double, Index>> entries;
    for (Index n = 0; n < std::ssize(plasma.rows); ++n) {
      const PlainPlasma::Row& k = plasma.rows[n];
      for (Index j = 0; j < points; ++j) {
        const auto stream = [&](Index from, double speed) {
          if (speed == 0) return;
          const double weight = speed / (2 * plasma.spacing);
          entries.emplace_back(n * points + j, from * points + (j + 1) % points, -weight);
          entries.emplace_back(n * points + j, from * points + (j + points - 1) % points, weight);
        };
        stream(n - 1, k.down);
        stream(n, k.shift);
        stream(n + 1, k.up);
        entries.emplace_back(n * points + j, n * points + j, -k.damping);
      }
    }
    Sparse matrix(points * std::ssize(plasma.rows), points * std::ssize(plasma.rows));
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  Eigen::Map<Matrix> view(N_Vector v) const {
    return {N_VGetArrayPointer(v), middle_.rows(), middle_.cols()};
  }

  /// out = next - old - dt f((old + next) / 2)
  static int residual(N_Vector next, N_Vector out, void* user) {
    auto& self = *static_cast<KinsolMidpoint*>(user);
    Matrix& c = self.middle_;
    Eigen::Map<Matrix> rate = self.view(out);
    c = (self.old_ + self.view(next)) / 2;
    self.plasma_.solve_field(c, self.rho_, self.field_);
    Eigen::Map<Vector>(rate.data(), rate.size()).noalias() =
        self.linear_ * Eigen::Map<const Vector>(c.data(), c.size());
    for (Index n = 1; n < c.cols(); ++n)
      rate.col(n) += self.plasma_.rows[n].push * self.field_.cwiseProduct(c.col(n - 1));
    rate = self.view(next) - self.old_ - self.dt_ * rate;
    ++self.evaluations_;
    return 0;
  }

  PlainPlasma plasma_;
  double dt_;
  Sparse linear_;
  Matrix old_, middle_;
  Vector rho_, field_;
  std::size_t evaluations_ = 0;
  SUNContext context_ = nullptr;
  N_Vector unknown_ = nullptr;
  N_Vector scale_ = nullptr;
  SUNLinearSolver gmres_ = nullptr;
  void* kinsol_ = nullptr;
};

}  // namespace bench
