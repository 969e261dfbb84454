// Files of format 1 have no list of their entries, and only a checksum of their bytes: the seal.
#pragma once

#include <hdf5.h>
#include <sys/stat.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <locale>
#include <optional>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/atomic_file.hpp>
#include <kinrom/io/detail/hdf5_library.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>

namespace kinrom::detail {

/// What a group may hold in the kinds of file with these initials. '#' stands for 0, 1, ...
struct Format1Group {
  std::string_view kinds;
  std::string_view path;
  const char* attributes;
  const char* datasets = "";
};

inline constexpr std::array<Format1Group, 33> format_1_groups{{
    {"fmrst", "", "species_count basis stencil"},
    {"fmrst", "grid/", "length points"},
    {"frs", "", "integrator projector dt tolerance"},
    {"frs", "plasma/#/", "charge mass collision_rate"},
    {"frs", "plasma/#/basis/", "modes alpha shift v_min v_max"},
    {"frs", "plasma/#/maxwellian/", "density thermal_speed drift perturbation harmonic"},
    {"mrt", "ranges/#/", "name species min max"},
    {"mrt", "species/#/", "modes"},
    {"mr", "", "fluid_moments windows window_length", "field_modes"},
    {"mr", "pod_modes/#/", "", "#"},
    {"mr", "species/#/", "", "rank singular_values entry feedback"},
    {"mr", "species/#/galerkin/", "", "streaming drift collisions acceleration inlets"},
    {"mr", "species/#/probe/", "", "streaming drift collisions acceleration inlets"},
    {"mr", "species/#/norms/", "", "streaming drift collisions acceleration"},
    {"fr", "state/#/", "first_weight", "coefficients coordinates"},
    {"r", "state/#/", "window error_indicator row_norm"},
    {"fr", "previous_state/#/", "", "coefficients coordinates"},
    {"fr", "history/", "dt newton_steps_left"},
    {"fr", "history/#/", "", "coefficients coordinates"},
    {"fr", "clock/", "time step last_dt origin_time origin_step unaudited_time observed"},
    {"fr", "iterations/", "evaluations newton_steps newton krylov"},
    {"t", "", "", "snapshots"},
    {"t", "options/", "rank window tolerance field_tolerance fluid_moments"},
    {"t", "field/", "columns settled", "#"},
    {"t", "species/#/", "", "last"},
    {"t", "species/#/sketch/#/", "columns settled", "#"},
    {"t", "last/", "window"},
    {"t", "last/ranges/#/", "name species min max"},
    {"s", "", "series_stride frame_stride first_step"},
    {"s", "grid/", "", "x"},
    {"s", "series/", "", "step time mass momentum energy field_energy error_indicator field"},
    {"s", "frames/", "", "step time"},
    {"s", "frames/#/", "", "density momentum_density energy_density coefficients"},
}};

/// The paths in the file that match `pattern`, below `folder`.
inline std::vector<std::string> h5_matches(hid_t root, std::string_view pattern,
                                           const std::string& folder = "") {
  if (pattern.empty()) return {folder};
  const std::string part(pattern.substr(0, pattern.find('/')));
  const std::string slash(pattern.substr(part.size(), 1));
  std::vector<std::string> paths;
  for (std::size_t i = 0; i == 0 || part == "#"; ++i) {
    const std::string path = folder + (part == "#" ? std::to_string(i) : part);
    if (h5_check(H5Lexists(root, path.c_str(), H5P_DEFAULT)) == 0) break;
    const auto below = h5_matches(root, pattern.substr(part.size() + slash.size()), path + slash);
    paths.insert(paths.end(), below.begin(), below.end());
  }
  return paths;
}

/// Those attributes of a group that are among the words of `names`, or all if that is null.
inline std::vector<std::string> h5_attributes_among(hid_t root, const std::string& folder,
                                                    const char* names) {
  const H5Handle owner(H5Gopen2(root, ("./" + folder).c_str(), H5P_DEFAULT));
  if (names == nullptr) return h5_attribute_names(*owner);
  std::vector<std::string> found;
  std::istringstream words(names);
  for (std::string name; words >> name;) {
    if (h5_check(H5Aexists(*owner, name.c_str())) > 0) found.push_back(name);
  }
  return found;
}

/// The keys, as in Checksums, of the entries that kinrom wrote. A user's own basis names its own.
inline std::vector<std::string> format_1_keys(hid_t root, std::string_view kind, bool own_basis) {
  std::vector<std::string> keys;
  for (const Format1Group& group : format_1_groups) {
    if (group.kinds.find(kind.front()) == std::string_view::npos) continue;
    for (const std::string& folder : h5_matches(root, group.path)) {
      const char* names = own_basis && folder.ends_with("/basis/") ? nullptr : group.attributes;
      for (const auto& name : h5_attributes_among(root, folder, names)) {
        keys.push_back('@' + folder + name);
      }
      std::istringstream datasets(group.datasets);
      for (std::string name; datasets >> name;) {
        for (const auto& path : h5_matches(root, name, folder)) keys.push_back('/' + path);
      }
    }
  }
  return keys;
}

/// "kinrom size S crc32 C" in HDF5's user block, which h5py and h5repack leave as it is.
struct Seal {
  static constexpr std::size_t block = format_1_user_block;
  std::uint64_t size = 0;
  std::uint32_t crc = 0;  ///< of all that follows the block

  bool operator==(const Seal&) const = default;

  static Seal of_bytes(const File& file) { return {file.size(), file.checksum_from(block)}; }

  static std::optional<Seal> written_in(const File& file) {
    std::string start(block, '\0');
    file.read(0, std::as_writable_bytes(std::span(start)));
    constexpr std::string_view opening = "kinrom size ";
    std::istringstream line(start.substr(opening.size()));
    line.imbue(std::locale::classic());
    Seal seal;
    std::string word;
    if (start.starts_with(opening) && line >> seal.size >> word >> seal.crc) return seal;
    return std::nullopt;
  }

  /// That of the file which kinrom 0.1 made of this archive, given an HDF5 that lays it out alike.
  static Seal of_content(const Archive& archive, std::string_view kind) {
    std::error_code none;  // then the path is that of the working directory
    const AtomicFile copy(std::filesystem::temp_directory_path(none) / "kinrom-format-1");
    ::fchmod(copy.file().descriptor(), S_IRUSR | S_IWUSR);
    create_hdf5(copy, 1);
    edit_hdf5(copy, hdf5_size_bound(archive), [&](hid_t root) {
      const Hdf5Writer writer(root, 1);
      const Archive identity = file_identity(kind, 1);
      for (const auto& [name, entry] : identity.entries()) writer.write(name, entry);
      for (const auto& [name, entry] : archive.entries()) writer.write(name, entry);
    });
    return of_bytes(copy.file());
  }
};

}  // namespace kinrom::detail
