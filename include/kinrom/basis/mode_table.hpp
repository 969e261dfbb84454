// The modes of a basis in the order in which solvers keep them: by total degree, and within a
// degree from the highest along x. The fluid modes of a reduced model are then the first few, and
// mode 1 + a is the first along axis a.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <numeric>
#include <vector>

#include <kinrom/basis/axes.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/shared_table.hpp>

namespace kinrom::detail {

struct ModeTable {
  static constexpr Index none = -1;

  struct Mode {
    std::array<Index, 3> degree, below, above;  ///< along each axis
    Index place;                                ///< in the order that users see
  };

  std::array<Index, 3> counts;
  std::vector<Mode> modes;
  std::vector<Index> at_place;
  /// Along each axis, the places at which its lines begin, in the order of the modes.
  std::array<std::vector<Index>, 3> line_starts;

  explicit ModeTable(const ModeCounts& sizes)
      : counts{to_index(sizes[0]), to_index(sizes[1]), to_index(sizes[2])},
        at_place(mode_count(sizes)) {
    for (Index total = 0; modes.size() < at_place.size(); ++total) {
      for (Index i = std::min(total, counts[0] - 1);
           i >= 0 && total - i <= counts[1] + counts[2] - 2; --i) {
        for (Index j = std::min(total - i, counts[1] - 1); j >= 0 && total - i - j < counts[2];
             --j) {
          const Index place = (i * counts[1] + j) * counts[2] + total - i - j;
          at_place[to_size(place)] = size();
          modes.push_back({{i, j, total - i - j}, {}, {}, place});
        }
      }
    }
    for (Mode& mode : modes) link(mode);
  }

  Index size() const { return std::ssize(modes); }
  const Mode& operator[](Index n) const { return modes[to_size(n)]; }

  /// From one place to the next along an axis.
  Index stride(std::size_t axis) const {
    return axis == 0 ? counts[1] * counts[2] : axis == 1 ? counts[2] : 1;
  }

  /// The mode that is `steps` above mode n along an axis.
  Index along(std::size_t axis, Index n, Index steps) const {
    return at_place[to_size((*this)[n].place + steps * stride(axis))];
  }

 private:
  void link(Mode& mode) {
    for (std::size_t a = 0; a < 3; ++a) {
      if (mode.degree[a] == 0) line_starts[a].push_back(mode.place);
      mode.below[a] = mode.degree[a] > 0 ? at_place[to_size(mode.place - stride(a))] : none;
      mode.above[a] =
          mode.degree[a] + 1 < counts[a] ? at_place[to_size(mode.place + stride(a))] : none;
    }
  }
};

inline std::shared_ptr<const ModeTable> mode_table(const ModeCounts& counts) {
  return shared_table(counts, [&] { return ModeTable(counts); });
}

}  // namespace kinrom::detail
