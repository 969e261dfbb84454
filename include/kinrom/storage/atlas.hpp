// An atlas, to and from an Archive: its models, each in a folder, and what it knows of each
// candidate.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/compiled_once.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/model/atlas.hpp>
#include <kinrom/storage/common.hpp>

namespace kinrom::detail {

/// Calls fill(part) on an empty archive, whose entries then go into the folder.
template <class Fill>
void store_folder(Archive& archive, const std::string& folder, const Fill& fill) {
  Archive part;
  fill(part);
  const std::string prefix = folder + '/';
  for (const auto& [name, entry] : part.entries()) archive.set(prefix + name, entry);
}

/// Returns read(part), for an archive that borrows the entries of the folder.
template <class Read>
auto read_folder(const Archive& archive, const std::string& folder, const Read& read) {
  const std::string prefix = folder + '/';
  Archive part(folder);
  for (auto entry = archive.entries().lower_bound(prefix);
       entry != archive.entries().end() && entry->first.starts_with(prefix); ++entry) {
    const std::string name = entry->first.substr(prefix.size());
    if (const auto* array = std::get_if<Archive::Array>(&entry->second)) {
      part.borrow_array(name, array->shape, array->axes, array->values());
    } else {
      part.set(name, entry->second);
    }
  }
  try {
    return read(part);
  } catch (const FileError& error) {
    archive.fail(cause_of(error.what()));
  }
}

/// "candidates/length", "candidates/0/mass"
inline std::string feature_name(const ParameterRange& parameter) {
  return (parameter.species ? item("candidates", *parameter.species) : "candidates") + '/' +
         parameter.name;
}

/// The last two of `count` shapes are those of the fields.
inline std::string shape_name(std::size_t g, std::size_t count) {
  if (g + 2 >= count) return std::string("candidates/shape/") + field_feature_names[g % 2];
  return item("candidates", g / 2) + (g % 2 == 0 ? "/shape/background" : "/shape/wave");
}

/// These are stored only if some candidate has them.
inline bool is_optional(const ParameterRange& parameter) {
  return parameter.name == collision_range(0).name ||
         std::ranges::count(field_feature_names, parameter.name) > 0;
}

inline void store_features(Archive& archive, const std::vector<ProblemFeatures>& all_features) {
  const ProblemFeatures& first = all_features.front();
  for (std::size_t p = 1; p < first.parameters.size(); ++p) {  // the first is the time, always 0
    std::vector<double> values(all_features.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = all_features[i].parameters[p].min;
    if (is_optional(first.parameters[p]) && std::ranges::max(values) == 0) continue;
    if (first.parameters[p].max > first.parameters[p].min) continue;  // not known
    store_list(archive, feature_name(first.parameters[p]), "candidate", values);
  }
  constexpr std::array axes{"mode", "mode_x", "sample"};
  for (std::size_t g = 0; g < first.shapes.size(); ++g) {
    if (first.shapes[g].size() == 0) continue;
    Matrix shapes(first.shapes[g].size(), std::ssize(all_features));
    for (Index i = 0; i < shapes.cols(); ++i) shapes.col(i) = all_features[to_size(i)].shapes[g];
    const char* axis = axes[g + 2 >= first.shapes.size() ? 2 : g % 2];
    store_columns(archive, shape_name(g, first.shapes.size()), {"candidate", axis}, shapes);
  }
}

/// `layout` has the parameters that the features of every problem must have.
inline std::vector<ProblemFeatures> read_features(const Archive& archive, std::size_t count,
                                                  const Coverage& layout, const ModelData& model) {
  const std::size_t shapes = 2 * model.species.size() + 2;
  std::vector<ProblemFeatures> all_features(count, {layout, std::vector<Vector>(shapes)});
  for (std::size_t p = 1; p < layout.size(); ++p) {
    if (is_optional(layout[p]) && !archive.contains(feature_name(layout[p]))) continue;
    if (layout[p].name == keeping_name && !archive.contains(feature_name(layout[p]))) {
      // An earlier release did not note it, so either value passes.
      for (ProblemFeatures& features : all_features) features.parameters[p].max = 1;
      continue;
    }
    const auto values = archive.array(feature_name(layout[p]), {count}).values();
    for (std::size_t i = 0; i < count; ++i)
      all_features[i].parameters[p].min = all_features[i].parameters[p].max = values[i];
  }
  for (std::size_t g = 0; g < shapes; ++g) {
    const std::string name = shape_name(g, shapes);
    if (!archive.contains(name.substr(0, name.rfind('/')))) continue;
    std::size_t size = field_feature_samples;
    if (g + 2 < shapes)
      size = g % 2 == 0 ? mode_count(model.layout.counts[g / 2])
                        : to_size(conserved_rows) * model.grid.size();
    const Matrix all = read_columns(archive, name, count, size);
    if (all.colwise().norm().maxCoeff() > 1 + 1e-9)
      archive.fail("'", name, "' has a row whose norm is above 1");
    for (std::size_t i = 0; i < count; ++i) all_features[i].shapes[g] = all.col(to_index(i));
  }
  return all_features;
}

/// All but the models.
template <class = CompiledOnce>
void store_chart(Archive& archive, const AtlasData& atlas) {
  archive.set_count("model_count", atlas.models.size());
  archive.set_count("converged", atlas.converged ? 1 : 0);
  store_list(archive, "candidates/model", "candidate", atlas.model_of);
  store_list(archive, "candidates/error", "candidate", atlas.errors);
  store_list(archive, "chosen", "run", atlas.chosen);
  store_list(archive, "failed", "run", atlas.failed);
  store_features(archive, atlas.space.all_features());
}

template <class = CompiledOnce>
AtlasData read_chart(const Archive& archive, std::vector<ModelHandle> models,
                     const Coverage& layout) {
  const ModelData& first = *models.front().data;
  for (std::size_t i = 1; i < models.size(); ++i) {
    const ModelData& other = *models[i].data;
    if (extents_of(other.grid) != extents_of(first.grid) ||
        other.layout.counts != first.layout.counts) {
      archive.fail("'", item("models", i), "' has other points or modes than 'models/0'");
    }
  }
  auto model_of = read_counts(archive, "candidates/model", Archive::any, models.size() - 1);
  const std::size_t count = model_of.size();
  if (count == 0) archive.fail("'candidates/model' is empty, but an atlas has a candidate");
  const auto errors = archive.raw_array("candidates/error", {count}).values();
  for (const double error : errors) {
    if (is_nan(error) || error < 0)
      archive.fail("'candidates/error' holds ", error, ", but it must be >= 0");
  }
  return {ParameterSpace(read_features(archive, count, layout, first)),
          std::move(models),
          std::move(model_of),
          {errors.begin(), errors.end()},
          read_counts(archive, "chosen", Archive::any, count - 1),
          read_counts(archive, "failed", Archive::any, count - 1),
          archive.count("converged", 0, 1) == 1};
}

}  // namespace kinrom::detail
