// The terms that a host code adds to the equations: an applied field, and a source of each species.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include <kinrom/detail/check.hpp>
#include <kinrom/detail/xtensor.hpp>

namespace kinrom {

class Stage;

/// Writes an applied electric field, [velocity axis, x], into zeros.
using FieldFunction = std::function<void(const Stage&, std::span<double> e)>;

/// Writes a species' d coefficients / dt, [mode, x], into zeros.
using SourceFunction = std::function<void(const Stage&, xt::xtensor<double, 2>& rate)>;

namespace detail {

/// A term that is there but empty is one that a run from a file waits for.
struct HostTerms {
  std::optional<FieldFunction> field{};
  std::vector<std::optional<SourceFunction>> sources{};  ///< up to the last species that has one

  bool has_source(std::size_t species) const {
    return species < sources.size() && sources[species].has_value();
  }
  bool has_sources() const { return !sources.empty(); }
  bool any() const { return field || has_sources(); }
  bool same_places(const HostTerms& other) const {
    const auto there = [](const auto& term) { return term.has_value(); };
    return there(field) == there(other.field) &&
           std::ranges::equal(sources, other.sources, {}, there, there);
  }

  /// An empty function takes the term away.
  void set_field(const FieldFunction& function) {
    field = function ? std::optional(function) : std::nullopt;
  }
  void set_source(std::size_t species, const SourceFunction& function) {
    sources.resize(std::max(sources.size(), species + 1));
    sources[species] = function ? std::optional(function) : std::nullopt;
    while (!sources.empty() && !sources.back()) sources.pop_back();
  }

  void require_functions() const {
    const auto refuse_to_go_on = [](const auto&... what) {
      throw std::logic_error(text("kinrom: this run has ", what..., " before it goes on"));
    };
    if (field && !*field)
      refuse_to_go_on("an attached field, which a file cannot hold: give it to attach_field()");
    for (std::size_t s = 0; s < sources.size(); ++s) {
      if (!sources[s] || *sources[s]) continue;
      refuse_to_go_on("a source of species ", s,
                      ", which a file cannot hold: give it to attach_source()");
    }
  }
};

}  // namespace detail
}  // namespace kinrom
