// The template arguments of a stored object. They are kept by name, and must match on reading.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include <kinrom/detail/archive.hpp>

namespace kinrom::detail {

template <std::size_t N, class Basis, class Stencil>
void store_policies(Archive& archive) {
  archive.set_count("species_count", N);
  archive.set_text("basis", std::string(Basis::name));
  archive.set_text("stencil", std::string(Stencil::name));
}

template <class Projector>
void store_projector(Archive& archive) {
  archive.set_text("projector", std::string(Projector::name));
}

inline void require_policy(const Archive& archive, std::string_view slot, std::string_view name) {
  if (archive.string(slot) != name) {
    archive.fail("its ", slot, " is ", archive.string(slot), ", but ", name, " was asked for");
  }
}

inline void require_species(const Archive& archive, std::size_t found, std::size_t wanted) {
  if (found != wanted)
    archive.fail("it has ", found, " species, but N = ", wanted, " was asked for");
}

template <std::size_t N, class Basis, class Stencil>
void require_policies(const Archive& archive) {
  require_species(archive, archive.count("species_count"), N);
  require_policy(archive, "basis", Basis::name);
  require_policy(archive, "stencil", Stencil::name);
}

}  // namespace kinrom::detail
