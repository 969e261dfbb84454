// The sizes that the runs of one model must share, besides the grid's, and how they part the modes.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/basis/channels.hpp>
#include <kinrom/detail/check.hpp>
#include <kinrom/problem/plasma.hpp>

namespace kinrom::detail {

/// One species' modes, by degree. The fluid ones are those of a degree below `moments`.
struct Partition {
  ModeCounts counts;
  std::size_t moments;
  Channels channels{};

  bool one_axis() const { return counts[1] == 1; }
  Index modes() const { return to_index(mode_count(counts)); }
  Index fluid() const { return to_index(count_below(counts, moments)); }
  Index kinetic() const { return modes() - fluid(); }

  /// The first kinetic modes: those that stream into the fluid ones, and those that these feed
  /// through a band. Turning in a magnetic field raises the degree by up to two.
  Index felt() const { return to_index(count_below(counts, moments + 1)) - fluid(); }
  Index fed() const {
    return to_index(count_below(counts, moments + (channels.magnetic ? 2 : 1))) - fluid();
  }
};

struct Layout {
  std::vector<ModeCounts> counts{};  ///< per species
  Channels channels{};

  std::size_t species() const { return counts.size(); }
  Partition partition(std::size_t s, std::size_t moments) const {
    return {counts[s], moments, channels};
  }

  /// Refuses one species of another run. `owner` is what this layout belongs to.
  void require_fit(std::size_t s, const ModeCounts& other, std::string_view owner) const {
    for (std::size_t a = 0; a < 3; ++a) {
      if (other[a] == counts[s][a]) continue;
      refuse("species[", s, "].basis.modes", other[1] > 1 ? text("_", axis_names[a]) : "", " = ",
             other[a], ", but it must be ", counts[s][a], ", as in ", owner);
    }
  }

  void require_fit(const Layout& other, std::string_view owner) const {
    for (std::size_t s = 0; s < species(); ++s) require_fit(s, other.counts[s], owner);
    if (other.channels.magnetic == channels.magnetic) {
      if (other.channels.pushed == channels.pushed) return;
      refuse("fields.drivers or an attached field push along other axes than in ", owner,
             ", but they must agree");
    }
    refuse("fields has ", channels.magnetic ? "neither" : "a", " light_speed ",
           channels.magnetic ? "nor" : "or a", " background, unlike ", owner,
           ": a model serves either problems with a magnetic field or problems without");
  }
};

template <VelocityBasis Basis>
Layout layout_of(const Plasma<Basis>& plasma) {
  Layout layout{{}, plasma.channels()};
  for (const SpeciesParameters<Basis>& particles : plasma.species)
    layout.counts.push_back(mode_counts(particles.basis));
  return layout;
}

}  // namespace kinrom::detail
