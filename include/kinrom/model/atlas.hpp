// Local reduced models that together serve a whole scan.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include <kinrom/detail/access.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/model/parameter_space.hpp>
#include <kinrom/model/problem_features.hpp>
#include <kinrom/model/reduced_model.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom {
namespace detail {

struct AtlasData {
  ParameterSpace space;
  std::vector<ModelHandle> models{};
  std::vector<std::size_t> model_of{};  ///< for each candidate
  std::vector<double> errors{};         ///< at and around each candidate
  std::vector<std::size_t> chosen{};
  std::vector<std::size_t> failed{};
  bool converged = false;
};

}  // namespace detail

/// Immutable, cheap to copy, safe to share between threads. It comes from train_atlas() or a file.
template <std::size_t N, VelocityBasis Basis = Hermite, SpatialStencil Stencil = Central<2>>
class Atlas {
 public:
  Atlas(detail::Access /*key*/, detail::AtlasData data)
      : inside_(std::make_shared<const detail::AtlasData>(std::move(data))) {}

  // No moves: one would leave an atlas with nothing in it.
  Atlas(const Atlas&) = default;
  Atlas& operator=(const Atlas&) = default;

  /// The model of the nearest candidate. It serves any integrator and dt, and its ranges are those
  /// of all the candidates.
  ReducedModel<N, Basis, Stencil> model_for(const Problem<N, Basis>& problem) const {
    const detail::Plasma<Basis> plasma = detail::make_plasma(problem);
    inside_->models.front().data->require_fit(plasma);
    const detail::ParameterSpace& space = inside_->space;
    const std::vector<bool> shaped = space.shaped();
    const detail::ProblemFeatures features =
        detail::features_of(problem, plasma, shaped, inside_->models.front().data->reach.end());
    detail::ModelHandle model = inside_->models[inside_->model_of[space.nearest(features)]];
    detail::Coverage reported = detail::coverage_of(plasma, 0);
    std::erase_if(reported, [ranges = model.data->reach.whole()](const ParameterRange& range) {
      return detail::find_range(ranges, range) == ranges.end();
    });
    model.beyond = space.beyond(features, reported);
    for (std::size_t s = 0; s < N; ++s) {
      if (!shaped[s] && !plasma.species[s].maxwellian)
        detail::append_unlike(s, problem.species[s], problem.grid, model.beyond);
    }
    return {detail::Access{}, std::move(model)};
  }

  /// How many local models there are.
  std::size_t models() const { return inside_->models.size(); }

  /// The candidates that were run at full order, in that order.
  const std::vector<std::size_t>& chosen() const { return inside_->chosen; }

  /// Those of them whose full-order run blew up. The fault is then not the reduced model's.
  const std::vector<std::size_t>& failed() const { return inside_->failed; }

  /// The field error at and around each candidate: measured where it was run, else estimated, and
  /// infinite where a run blew up.
  const std::vector<double>& estimated_errors() const { return inside_->errors; }
  double estimated_error() const { return std::ranges::max(inside_->errors); }
  bool converged() const { return inside_->converged; }

 private:
  friend detail::Access;

  std::shared_ptr<const detail::AtlasData> inside_;
};

}  // namespace kinrom
