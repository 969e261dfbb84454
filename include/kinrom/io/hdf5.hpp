// Models, atlases, studies, solvers and trainers in HDF5 files, and an observer that writes a run
// to one. Link with kinrom::hdf5. docs/file-format.md describes the files.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <kinrom/detail/archive.hpp>
#include <kinrom/io/detail/hdf5_read.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>
#include <kinrom/io/detail/spread_file.hpp>
#include <kinrom/io/detail/study_checkpoint.hpp>
#include <kinrom/io/file_recorder.hpp>
#include <kinrom/storage/spread_loader.hpp>
#include <kinrom/storage/stored.hpp>

namespace kinrom {

struct FileOptions {
  /// Whether the full-size modes of a model, an atlas or a Rom's model go along; with `true` it is
  /// an error if there are none. By default only a Rom is saved without them, and what is in a file
  /// is loaded. It has no effect on a Fom, a Study or a Trainer.
  std::optional<bool> modes{};
};

namespace detail {

inline Archive read_saved(const std::filesystem::path& path, std::string_view kind,
                          const FileOptions& options) {
  const auto skip = [&](const std::string& name) {
    return options.modes == false && name.substr(name.rfind('/') + 1) == pod_modes_folder;
  };
  Archive archive = read_hdf5(path, kind, {.skip = skip});
  for (const auto& [name, entry] : archive.entries()) {
    const std::string folder = name.substr(0, name.rfind('/') + 1);
    if (options.modes == true && name == folder + "field_modes" &&
        !archive.contains(folder + pod_modes_folder)) {
      archive.fail("it was saved without the full-size modes, but .modes = true asks for them");
    }
  }
  return archive;
}

template <std::size_t N, class Basis, class Stencil, class Integrator>
struct SpreadLoader<Solver<N, Basis, Stencil, Integrator, FullOrder>> {
  using Object = Solver<N, Basis, Stencil, Integrator, FullOrder>;

  static Object load(const std::shared_ptr<const Ranks>& ranks, const std::filesystem::path& path) {
    constexpr std::string_view kind = Stored<Object>::kind;
    return together(ranks.get(), [&] {
      return Stored<Object>::read(ranks ? read_spread(ranks, path, kind) : read_hdf5(path, kind),
                                  ranks);
    });
  }
};

/// That of a solver which is spread over ranks; else null.
template <class Object>
const Domain* spread_domain([[maybe_unused]] const Object& object) {
  if constexpr (requires { object.steps(); }) {
    const Domain& domain = Access::inside(object).dynamics.domain();
    if (domain.is_spread()) return &domain;
  }
  return nullptr;
}

}  // namespace detail

/// Saves a ReducedModel, an Atlas, a Study, a Fom, a Rom or a Trainer. Whatever goes wrong, a kill
/// included, `path` is afterwards the whole old file or the whole new one. Throws FileError.
/// It is collective for an mpi::Fom.
template <class Object>
void save(const Object& object, const std::filesystem::path& path,
          const FileOptions& options = {}) {
  using Stored = detail::Stored<Object>;
  const detail::Domain* domain = detail::spread_domain(object);
  detail::together(domain ? domain->ranks() : nullptr, [&] {
    detail::Archive archive;
    Stored::store(archive, object, options.modes);
    if (domain) return detail::write_spread(archive, *domain, path, Stored::kind);
    detail::write_hdf5(archive, path, Stored::kind);
  });
}

/// load<ReducedModel<2>>(path), and so for an Atlas, a Fom, a Rom and a Trainer.
/// Throws FileError if the file is damaged, or was saved from another type.
template <class Object>
Object load(const std::filesystem::path& path, const FileOptions& options = {}) {
  using Stored = detail::Stored<Object>;
  return Stored::read(detail::read_saved(path, Stored::kind, options));
}

/// load<Study<2>>(path, make), of a saved study or a checkpoint. It refuses a `make` that gives
/// other problems than the study was trained on.
template <class Object>
Object load(const std::filesystem::path& path, typename Object::Make make) {
  using Stored = detail::Stored<Object>;
  const detail::Archive archive = detail::read_hdf5(path, Stored::kind);
  Object study = Stored::untrained(archive, std::move(make));
  auto& inside = detail::Access::inside(study);
  inside.data =
      detail::StudyCheckpoint(path, inside.subject, Stored::identity(study)).read(archive);
  return study;
}

/// As study.train(options), but it goes on from the checkpoint if there is one, and keeps that up
/// to date. A training that is killed loses only the runs in flight, and the same call resumes it.
template <std::size_t N, class Basis, class Stencil, class Integrator>
void train(Study<N, Basis, Stencil, Integrator>& study, const std::filesystem::path& checkpoint,
           const StudyOptions& options = {}) {
  using Stored = detail::Stored<Study<N, Basis, Stencil, Integrator>>;
  auto& inside = detail::Access::inside(study);
  detail::StudyCheckpoint(checkpoint, inside.subject, Stored::identity(study))
      .train(inside.data, options);
}

}  // namespace kinrom
