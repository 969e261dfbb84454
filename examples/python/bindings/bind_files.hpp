// Files, and bytes for pickling. Both say what they hold, so no type need be asked for.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/io/hdf5.hpp>

#include "engine.hpp"
#include "threads.hpp"

namespace kinrom::python {

/// find(species, basis, stencil) gives the engine, or raises the error that lists those there are.
inline nb::object restore(std::string_view kind, const detail::Archive& archive,
                          const nb::callable& find) {
  const nb::object engine =
      find(archive.count("species_count"), archive.string("basis"), archive.string("stencil"));
  std::unique_ptr<Saveable> object = nb::cast<const Engine&>(engine).read(kind, archive);
  const auto as = [&]<class Class>(Class* /*type*/) {
    return nb::cast(std::unique_ptr<Class>(static_cast<Class*>(object.release())));
  };
  if (kind == "model") return as(static_cast<AnyModel*>(nullptr));
  if (kind == "atlas") return as(static_cast<AnyAtlas*>(nullptr));
  if (kind == "trainer") return as(static_cast<AnyTrainer*>(nullptr));
  return as(static_cast<AnySolver*>(nullptr));
}

inline nb::object load_any(const std::filesystem::path& path, std::optional<bool> modes,
                           const nb::callable& find) {
  std::string kind;
  detail::Archive archive;
  {
    const Released released;
    kind = detail::with_hdf5(path, [&] { return detail::Hdf5Reader(path, path, "").kind(); });
    if (kind == "series")
      detail::file_error(path, "it is a series, which h5py reads: load takes what save writes");
    if (kind == "study")
      detail::file_error(path, "it is a study, which Study.load(path, make) reads");
    archive = detail::read_saved(path, kind, {modes});
  }
  return restore(kind, archive, find);
}

/// What cannot change needs no claim, so threads may save it together.
template <class Write>
void with_archive(const Saveable& object, std::optional<bool> modes, const Write& write) {
  std::optional<Claim> claim;
  if (object.kind() != "model" && object.kind() != "atlas")
    claim.emplace(&object, Claim::Reading{});
  const Released released;
  detail::Archive archive;
  object.store(archive, modes);
  write(archive);
}

inline void bind_files(nb::module_& module) {
  nb::class_<Saveable>(module, "Saveable")
      .def("engine", &Saveable::engine, nb::rv_policy::reference)
      .def("kind", &Saveable::kind)
      .def("save",
           [](const Saveable& self, const std::filesystem::path& path, std::optional<bool> modes) {
             with_archive(self, modes, [&](const detail::Archive& archive) {
               detail::write_hdf5(archive, path, self.kind());
             });
           })
      .def("to_bytes", [](const Saveable& self, std::optional<bool> modes) {
        std::vector<std::byte> bytes;
        with_archive(self, modes,
                     [&](const detail::Archive& archive) { bytes = detail::to_bytes(archive); });
        return nb::bytes(bytes.data(), bytes.size());
      });

  module.def("load", load_any);
  module.def("from_bytes",
             [](std::string_view kind, const nb::bytes& bytes, const nb::callable& find) {
               const std::span all(static_cast<const std::byte*>(bytes.data()), bytes.size());
               return restore(kind, detail::from_bytes(all, "pickle"), find);
             });
}

}  // namespace kinrom::python
