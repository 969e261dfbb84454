// From named ranges of parameters to many answers, each within a target error.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/model/atlas.hpp>
#include <kinrom/study/atlas_runs.hpp>
#include <kinrom/study/convergence.hpp>
#include <kinrom/study/range_search.hpp>
#include <kinrom/study/study_answers.hpp>
#include <kinrom/study/study_options.hpp>

namespace kinrom {

/// It holds full runs and the models made from them, and can go on training. No result depends on
/// the number of threads. Threads may share its const members if they may share `make`.
template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>,
          TimeIntegrator Integrator = ImplicitMidpoint>
class Study {
 public:
  using Make = std::function<Problem<N, Basis>(const Eigen::VectorXd& values)>;
  using Points = xt::xtensor<double, 2>;  ///< [point, parameter], in the parameters' own units

  Study(std::vector<Parameter> parameters, Make make, Integrator integrator, double until)
      : inside_{{detail::ParameterBox(std::move(parameters)),
                 [make](const Eigen::VectorXd& values) { return detail::erased(make(values)); },
                 std::make_shared<const detail::RunnerOf<N, Basis, Stencil, Integrator>>(integrator,
                                                                                         until)},
                integrator} {
    if (!make) detail::refuse("make is empty, but it must be callable");
    detail::require_positive("dt", integrator.dt);
    detail::require_positive("until", until);
  }

  /// Goes on from the runs that it has. After an exception it still has all that were finished.
  void train(const StudyOptions& options = {}) {
    detail::train_study(inside().subject, inside().data, options);
  }

  const std::vector<Parameter>& parameters() const { return inside().subject.box.parameters(); }
  Integrator integrator() const { return inside().integrator; }
  double until() const { return inside().subject.runner->until(); }

  /// Every full run of its training, those made for testing too.
  std::size_t runs() const { return inside().data.plan.done().size(); }

  /// What the reduced runs stay below at 19 in 20 points of the ranges. Infinite without a model.
  double estimated_error() const { return inside().data.served.error; }
  bool converged() const { return inside().data.served.converged(); }
  StudyReport report() const { return detail::report_of(inside().subject.box, inside().data); }

  /// Its models, for any problem and integrator. Throws std::logic_error if it has none.
  Atlas<N, Basis, Stencil> atlas() const {
    return {detail::Access{}, detail::atlas_of(inside().subject, inside().data)};
  }

  /// Reduced runs; but a full run wherever the reduced one would miss the target or cost more.
  std::vector<Outcome<Recorder>> simulate(const Points& points,
                                          const SweepOptions& options = {}) const {
    return answer(points, options).outcomes;
  }

  /// The same, together with which points were run in full, and why.
  Answers answer(const Points& points, const SweepOptions& options = {}) const {
    return queries(points, options).answer();
  }

  std::vector<Outcome<Recorder>> simulate_full(const Points& points,
                                               const SweepOptions& options = {}) const {
    return queries(points, options).answer(true).outcomes;
  }

  /// What the error of each point's reduced run seldom exceeds. It takes those runs. It is infinite
  /// outside the ranges, and near a full run that blew up.
  Eigen::VectorXd estimated_errors(const Points& points, const SweepOptions& options = {}) const {
    return queries(points, options).estimate();
  }

  /// The mean of quantity(Recorder) under the law that the points were drawn from, free of the
  /// model's bias: reduced runs at all of them, corrected by full runs at the first `full_runs`.
  Estimate mean(const Quantity& quantity, const Points& points, std::size_t full_runs) const {
    return detail::study_mean(inside().subject, inside().data, quantity,
                              inside().subject.box.rows_of(points), full_runs);
  }

  /// The error of the full model itself at each point, which no other estimate includes. Each
  /// costs some 15 full runs.
  std::vector<Convergence> check_convergence(const Points& points,
                                             const ConvergenceOptions& options = {}) const {
    const detail::Subject& subject = inside_.subject;
    std::vector<Convergence> found;
    for (const Eigen::VectorXd& values : subject.box.rows_of(points)) {
      const detail::Case problem = subject.problem_at(values);
      found.push_back(subject.calling(values, [&] {
        return kinrom::check_convergence<Stencil>(detail::restored<N, Basis>(problem), integrator(),
                                                  until(), options);
      }));
    }
    return found;
  }

 private:
  friend detail::Access;

  struct Inside {
    detail::Subject subject;
    Integrator integrator;
    detail::StudyData data{};
  };

  detail::Queries queries(const Points& points, const SweepOptions& options) const {
    return {inside().subject, inside().data, inside().subject.box.rows_of(points), options};
  }

  /// A move takes the runner away.
  void require_contents() const {
    if (!inside_.subject.runner) detail::refuse_moved_from("Study");
  }
  Inside& inside() { return detail::Access::inside(*this); }
  const Inside& inside() const { return detail::Access::inside(*this); }

  Inside inside_;
};

}  // namespace kinrom
