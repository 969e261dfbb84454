// Where an atlas' candidates lie. Each parameter is scaled to the range that they span, so
// distances do not depend on units.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/model/coverage.hpp>
#include <kinrom/model/problem_features.hpp>

namespace kinrom::detail {

class ParameterSpace {
 public:
  /// All else follows from the features, which must have one layout.
  explicit ParameterSpace(std::vector<ProblemFeatures> candidates)
      : features_(std::move(candidates)) {
    for (const ProblemFeatures& features : features_) widen(box_, features.parameters);
    for (std::size_t p = 0; p < box_.size(); ++p) consider_axis(p);
    for (std::size_t g = 0; g < features_.front().shapes.size(); ++g) measure_shape(g);
    for (const ProblemFeatures& features : features_) sites_.push_back(locate(features));
  }

  const std::vector<ProblemFeatures>& all_features() const { return features_; }
  const std::vector<Vector>& sites() const { return sites_; }

  std::vector<bool> shaped() const {
    std::vector<bool> all;
    for (std::size_t g = 0; g < spreads_.size(); g += 2)
      all.push_back(features_.front().shapes[g].size() > 0);
    return all;
  }

  Vector locate(const ProblemFeatures& features) const {
    std::vector<double> site;
    site.reserve(axes_.size());
    for (const Axis& axis : axes_) site.push_back(place(axis, features));
    for (std::size_t g = 0; g < spreads_.size(); ++g) {
      if (spreads_[g].width < alike) continue;
      for (const double value : features.shapes[g]) site.push_back(value / spreads_[g].width);
    }
    return Eigen::Map<const Vector>(site.data(), std::ssize(site));
  }

  std::size_t nearest(const ProblemFeatures& features) const {
    const Vector here = locate(features);
    const auto nearer = [&](const Vector& a, const Vector& b) {
      return (a - here).squaredNorm() < (b - here).squaredNorm();
    };
    return to_size(std::min_element(sites_.begin(), sites_.end(), nearer) - sites_.begin());
  }

  /// What lies outside the candidates and is not `reported` by a model that has their ranges. The
  /// moments of a state need not be monotonic in a scan's parameters, hence the margin.
  std::vector<Extrapolation> beyond(const ProblemFeatures& features,
                                    const Coverage& reported) const {
    std::vector<Extrapolation> found;
    for (std::size_t p = 0; p < box_.size(); ++p) {
      const ParameterRange& range = box_[p];
      if (find_range(reported, range) != reported.end()) continue;
      const double value = features.parameters[p].min;
      const auto margin = [&](double end) {
        return std::min(1e-2 * (range.max - range.min), 1e-2 * std::abs(end)) +
               alike * std::abs(end);
      };
      if (value < range.min - margin(range.min) || value > range.max + margin(range.max))
        found.push_back({range, value});
    }
    for (std::size_t g = 0; g < spreads_.size(); ++g) {
      const double allowed = std::clamp(spreads_[g].gap, alike, unrelated);
      const double distance = distances(g, features.shapes[g]).minCoeff();
      if (distance <= allowed) continue;
      const bool of_fields = g + 2 >= spreads_.size();
      found.push_back(
          {of_fields ? ParameterRange{{}, text("shape of ", field_feature_names[g % 2]), 0, allowed}
                     : ParameterRange{g / 2, shape_feature_names[g % 2], 0, allowed},
           distance});
    }
    return found;
  }

 private:
  /// Numbers that differ by less than this share may differ by the error of a quadrature alone.
  static constexpr double alike = 1e-4;
  /// Two shapes this far apart have a correlation of a half.
  static constexpr double unrelated = 1;

  struct Axis {
    std::size_t parameter;
    bool logarithmic;
  };

  struct Spread {
    double width = 0;  ///< between two shapes that are far apart
    double gap = 0;    ///< the longest step that it takes to get from any shape to all others
  };

  /// From 0 to 1.
  double place(const Axis& axis, const ProblemFeatures& features) const {
    const ParameterRange& range = box_[axis.parameter];
    const double value = std::clamp(features.parameters[axis.parameter].min, range.min, range.max);
    return axis.logarithmic ? std::log(value / range.min) / std::log(range.max / range.min)
                            : (value - range.min) / (range.max - range.min);
  }

  /// A parameter is an axis if it varies, and not just in step with an earlier one. Its scale is
  /// that on which the candidates are better centred.
  void consider_axis(std::size_t p) {
    const ParameterRange& range = box_[p];
    if (range.max - range.min <= 1e-7 * std::max(-range.min, range.max)) return;
    const auto places = [&](const Axis& axis) {
      Eigen::ArrayXd all(std::ssize(features_));
      for (Index i = 0; i < all.size(); ++i) all[i] = place(axis, features_[to_size(i)]);
      return all;
    };
    const auto bias = [&](const Axis& axis) { return std::abs(places(axis).mean() - 0.5); };
    const bool one_sign = range.min > 0 || range.max < 0;
    const Axis axis{p, one_sign && bias({p, true}) + 0.01 < bias({p, false})};
    const auto in_step = [&](const Axis& other) {
      const Eigen::ArrayXd ahead = places(other) - places(axis);
      return (ahead - ahead[0]).abs().maxCoeff() < alike ||
             (places(other) + places(axis) - 1).abs().maxCoeff() < alike;
    };
    if (std::ranges::none_of(axes_, in_step)) axes_.push_back(axis);
  }

  /// From a shape to that of each candidate.
  Vector distances(std::size_t g, const Vector& shape) const {
    Vector all(std::ssize(features_));
    for (Index i = 0; i < all.size(); ++i)
      all[i] = (features_[to_size(i)].shapes[g] - shape).norm();
    return all;
  }

  /// Grows a tree from the first shape, always to the nearest that is not in it yet (Prim, 1957).
  void measure_shape(std::size_t g) {
    Spread& spread = spreads_.emplace_back();
    Vector to_tree = distances(g, features_.front().shapes[g]);
    spread.width = to_tree.maxCoeff();
    while (to_tree.maxCoeff() > alike) {
      Index next = 0;
      const Vector outside = (to_tree.array() > alike).select(to_tree, 2 * spread.width);
      spread.gap = std::max(spread.gap, outside.minCoeff(&next));
      to_tree = to_tree.cwiseMin(distances(g, features_[to_size(next)].shapes[g]));
    }
  }

  std::vector<ProblemFeatures> features_;
  Coverage box_;
  std::vector<Axis> axes_;
  std::vector<Spread> spreads_;
  std::vector<Vector> sites_;
};

}  // namespace kinrom::detail
