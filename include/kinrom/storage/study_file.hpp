// A whole study, to and from an Archive: what it is of, its runs and its models.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <kinrom/storage/model.hpp>
#include <kinrom/storage/study_runs.hpp>

namespace kinrom::detail {

/// A file cannot hold `make`. It holds the sizes and the features of the problems at a few points.
inline void store_problems(Archive& archive, const Subject& subject) {
  constexpr std::size_t count = 8;
  const std::vector<Vector> units = latin_hypercube(count, subject.box.size(), 0);
  for (std::size_t i = 0; i < count; ++i) {
    const Vector values = subject.box.values_at(units[i]);
    const Case problem = subject.problem_at(values);
    at_place(subject.box.place(values), [&] {
      const RunSize size = subject.runner->size_of(problem);
      const std::size_t species = size.layout.species();
      const ProblemFeatures features =
          subject.runner->features(problem, std::vector(species + 1, true));
      const auto note = [&](const std::string& name, const auto& list) {
        store_list(archive, item("problems", i) + '/' + name, "value", list);
      };
      note("points", extents_of(size.grid));
      for (std::size_t s = 0; s < species; ++s) note(text(s, "/modes"), size.layout.counts[s]);
      for (const ParameterRange& range : features.parameters)
        note(range.species ? text(*range.species, "/", range.name) : range.name,
             std::array{range.min});
      for (std::size_t g = 0; g < features.shapes.size(); ++g) {
        note(g < 2 * species ? text(g / 2, "/shape/", shape_feature_names[g % 2])
                             : text("shape/", field_feature_names[g % 2]),
             values_of(features.shapes[g]));
      }
    });
  }
}

/// `own` is from store_problems(). Returns the first entry in which the archive differs, if any.
inline std::string other_problem(const Archive& archive, const Archive& own) {
  constexpr double alike = 1e-6;  // another compiler rounds a faint wave differently
  for (const auto& [name, entry] : own.entries()) {
    if (!name.starts_with("problems/")) continue;
    if (!archive.contains(name)) return name;
    const auto mine = std::get<Archive::Array>(entry).values();
    const auto theirs = archive.array(name, {Archive::any}).values();
    double size = 0;
    for (const double value : mine) size = std::max(size, std::abs(value));
    const auto near = [&](double a, double b) { return std::abs(a - b) <= alike * size; };
    if (!std::ranges::equal(mine, theirs, near)) return name;
  }
  return {};
}

inline void store_subject(Archive& archive, const Subject& subject) {
  archive.set_number("until", subject.runner->until());
  for (std::size_t k = 0; k < subject.box.size(); ++k) {
    const auto& [name, min, max, log] = subject.box.parameters()[k];
    archive.set_text(item("parameters", k) + "/name", name);
    archive.set_number(item("parameters", k) + "/min", min);
    archive.set_number(item("parameters", k) + "/max", max);
    archive.set_count(item("parameters", k) + "/log", log ? 1 : 0);
  }
  store_problems(archive, subject);
}

inline std::vector<Parameter> read_parameters(const Archive& archive) {
  std::vector<Parameter> parameters;
  for (std::size_t k = 0; archive.contains(item("parameters", k)); ++k) {
    const std::string folder = item("parameters", k);
    parameters.push_back({archive.string(folder + "/name"), archive.number(folder + "/min"),
                          archive.number(folder + "/max"),
                          archive.count(folder + "/log", 0, 1) == 1});
  }
  blame(archive, [&] { return ParameterBox(parameters); });
  return parameters;
}

/// Refuses an archive of another study than the one whose settings and problems are in `own`.
inline void require_same_study(const Archive& archive, const Archive& own) {
  for (const auto& [name, entry] : own.entries()) {
    const auto found = archive.entries().find(name);
    if (name.starts_with("problems/") ||
        (found != archive.entries().end() && found->second == entry))
      continue;
    archive.fail("it holds another study: its '", name, "' is not this one's");
  }
  if (item_count(archive, "parameters") != item_count(own, "parameters"))
    archive.fail("it holds another study, which has more parameters");
  const std::string name = other_problem(archive, own);
  if (name.empty()) return;
  refuse("make gives other problems than the stored study was trained on: they differ in '",
         name.substr(name.find('/', name.find('/') + 1) + 1), "'");
}

inline void store_served(Archive& archive, const StudyModels& served) {
  transfer_list(archive, "served/figures",
                std::array{served.target, served.error, served.relative_cost, served.full_share});
  if (served.models.empty()) return;
  store_list(archive, "served/model", "anchor", served.model_of);
  for (std::size_t r = 0; r < served.models.size(); ++r)
    store_folder(archive, item("models", r), [&](Archive& part) { store(part, served.models[r]); });
  // Each row is a site or a point, and then two numbers.
  const auto rows = [&](const std::string& name, const auto& list) {
    std::size_t i = 0;
    for (const auto& [place, first, second] : list) {
      std::vector<double> row(place.begin(), place.end());
      row.insert(row.end(), {first, second});
      transfer_list(archive, item(name, i++), row);
    }
  };
  rows("served/calibration", served.calibration.tests());
  rows("served/tests", served.tests);
}

inline StudyModels read_served(const Archive& archive, const Subject& subject) {
  const auto figures = archive.raw_array("served/figures", {4}).values();
  StudyModels served{.target = figures[0],
                     .error = figures[1],
                     .relative_cost = figures[2],
                     .full_share = figures[3]};
  for (std::size_t r = 0; archive.contains(item("models", r)); ++r)
    served.models.push_back(read_folder(archive, item("models", r), read_model<>));
  if (served.models.empty()) return served;
  served.model_of =
      read_counts(archive, "served/model", StudyPlan::anchor_count, served.models.size() - 1);
  const std::size_t axes = subject.box.size();
  const auto rows = [&](const std::string& name, const auto& take) {
    for (std::size_t i = 0; archive.contains(item(name, i)); ++i) {
      const auto row = archive.raw_array(item(name, i), {axes + 2}).values();
      take(Vector(as_vector(row.first(axes))), row[axes], row[axes + 1]);
    }
  };
  rows("served/calibration", [&](const auto&... row) { served.calibration.add({row...}); });
  rows("served/tests", [&](const auto&... row) { served.tests.push_back({row...}); });
  served.calibration.cross_validate();
  return served;
}

/// The archive refers to the models, so `data` must stay as it is for as long as that is used.
inline void store_study_data(Archive& archive, const StudyData& data) {
  store_plan(archive, data.plan);
  for (std::size_t i = 0; i < data.plan.runs.size(); ++i) store_study_run(archive, data, i);
  store_served(archive, data.served);
  archive.set_text("outcome", data.outcome);
  transfer_list(archive, "goal", data.goal);
}

/// `options` has the budget of memory.
inline StudyData read_study_data(const Archive& archive, const Subject& subject,
                                 const StudyOptions& options = {}) {
  StudyData data{read_plan(archive, subject.box.size()), read_served(archive, subject),
                 archive.string("outcome")};
  transfer_list(archive, "goal", data.goal);
  data.use_pool(options);
  read_study_runs(archive, data);
  return data;
}

}  // namespace kinrom::detail
