// A reduced model, to and from an Archive.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/compiled_once.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/windows.hpp>

namespace kinrom::detail {

/// The folder of the full-size modes. A model is whole without it.
inline constexpr const char* pod_modes_folder = "pod_modes";

inline std::string pod_modes_name(std::size_t species, std::size_t window) {
  return item(item(pod_modes_folder, species), window);
}

inline void store_pod_modes(Archive& archive, const ModelModes& modes, const ModelData& data) {
  for (std::size_t s = 0; s < modes.size(); ++s) {
    const std::size_t kinetic = to_size(data.partition(s).kinetic());
    for (std::size_t w = 0; w < modes[s].size(); ++w) {
      const Matrix u = to_matrix(modes[s][w], height(modes[s][w]));
      archive.set_array(
          pod_modes_name(s, w), {to_size(u.cols()), to_size(u.rows()) / (2 * kinetic), 2, kinetic},
          {"pod_mode", "harmonic", "re_im", "kinetic_mode"}, {u.data(), u.data() + u.size()});
    }
  }
}

inline ModelModes read_pod_modes(const Archive& archive, const ModelData& data) {
  ModelModes modes(data.species.size(), std::vector<Columns>(data.windows()));
  for (std::size_t s = 0; s < modes.size(); ++s) {
    const std::size_t kinetic = to_size(data.partition(s).kinetic());
    for (std::size_t w = 0; w < data.windows(); ++w) {
      const std::string name = pod_modes_name(s, w);
      const std::size_t rank = to_size(data.species[s].windows[w].rank());
      const auto& array = archive.array(name, {rank, Archive::any, 2, kinetic});
      require_harmonics(archive, name, array.shape[1], rank > 0 ? 1 : 0, data.grid);
      const std::size_t size = array.shape[1] * 2 * kinetic;
      for (std::size_t i = 0; i < rank; ++i) {
        modes[s][w].emplace_back(as_vector(array.values().subspan(i * size, size)));
      }
    }
  }
  return modes;
}

inline void store_start(Archive& archive, std::size_t species, const ModelData& data) {
  const std::string folder = item("start_modes", species);
  const auto& [terms, modes] = data.starts[species];
  store_list(archive, folder + "/terms", "term", terms);
  store_columns(archive, folder + "/modes", {"pod_mode", "term_and_kinetic_mode"}, modes);
}

inline StartModes read_start(const Archive& archive, std::size_t species, const ModelData& data) {
  const std::string folder = item("start_modes", species);
  const auto terms = read_counts(archive, folder + "/terms", Archive::any, data.grid.size());
  if (std::ranges::adjacent_find(terms, std::greater_equal{}) != terms.end())
    archive.fail("'", folder, "/terms' must ascend");
  return {{terms.begin(), terms.end()},
          read_columns(archive, folder + "/modes", to_size(data.species[species].windows[0].rank()),
                       terms.size() * to_size(data.partition(species).kinetic()))};
}

void transfer_beyond(auto& archive, auto& beyond, std::size_t species) {
  for (std::size_t i = 0; i < beyond.size(); ++i) {
    transfer_range(archive, item("beyond", i), beyond[i].trained, species);
    transfer(archive, item("beyond", i) + "/value", beyond[i].value);
  }
}

/// With the full-size modes, if the model has them. The archive gets copies.
template <class = CompiledOnce>
void store(Archive& archive, const ModelHandle& model) {
  const ModelData& data = *model.data;
  store_grid(archive, data.grid);
  store_reach(archive, data.reach, data.grid);
  transfer_norm(archive, "norm", data.norm);
  archive.set_count("fluid_moments", data.fluid_moments);
  archive.set_count("windows", data.windows());
  if (data.window) archive.set_number("window_length", *data.window);

  store_columns(archive, "field_modes", {"field_mode", "x"},
                data.field_modes.topRows(to_index(data.grid.size())));
  store_layout(archive, data.layout);
  for (std::size_t s = 0; s < data.species.size(); ++s) store_windows(archive, s, data);
  for (std::size_t s = 0; s < data.starts.size(); ++s) store_start(archive, s, data);
  transfer_beyond(archive, model.beyond, data.species.size());
  if (model.modes) store_pod_modes(archive, *model.modes, data);
}

/// Throws FileError unless the archive holds a model that is consistent and within the limits.
template <class = CompiledOnce>
ModelHandle read_model(const Archive& archive) {
  const auto data = std::make_shared<ModelData>();
  data->grid = read_grid(archive);
  transfer_norm(archive, "norm", data->norm);
  data->fluid_moments = archive.count("fluid_moments", 3, limits::modes - 1);
  transfer_optional(archive, "window_length", data->window);
  blame(archive, [&] { require_positive("window_length", data->window.value_or(1)); });
  data->field_modes =
      with_padding(read_columns(archive, "field_modes", Archive::any, data->grid.size()));

  const std::size_t windows = archive.count("windows", 1, data->window ? limits::windows : 1);
  data->layout = read_layout(archive, data->grid, data->fluid_moments);
  for (std::size_t s = 0; s < data->layout.species(); ++s)
    data->species.push_back({read_windows(archive, s, windows, *data)});
  for (std::size_t s = 0; s < data->species.size() && archive.contains("start_modes"); ++s)
    data->starts.push_back(read_start(archive, s, *data));
  data->set_reach(read_reach(archive, data->species.size()));
  ModelHandle model{data, nullptr, std::vector<Extrapolation>(item_count(archive, "beyond"))};
  transfer_beyond(archive, model.beyond, data->species.size());
  if (archive.contains(pod_modes_folder))
    model.modes = std::make_shared<const ModelModes>(read_pod_modes(archive, *data));
  return model;
}

}  // namespace kinrom::detail
