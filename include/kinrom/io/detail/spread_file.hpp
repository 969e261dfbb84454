// The file of a run that is spread over ranks, which is that of any other run. Each rank has an
// Archive with its own points of the states. Rank 0 alone opens the file, and passes those arrays
// through a few rows at a time, so no rank holds a whole state.
#pragma once

#include <hdf5.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/io/detail/hdf5_read.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>
#include <kinrom/problem/patch.hpp>
#include <kinrom/storage/common.hpp>
#include <kinrom/storage/state.hpp>

namespace kinrom::detail {

/// Moves an array [..., row, point] between the ranks' own points and a dataset of rank 0.
class RowFunnel {
 public:
  /// `outline` has the shape and the axes of the whole array.
  RowFunnel(const Domain& domain, const Archive::Array& outline)
      : domain_(domain),
        shape_(outline.shape.begin(), outline.shape.end()),
        rows_(Index(shape_[shape_.size() - 2])),
        all_rows_(to_index(*element_count(outline.shape)) / domain.all_points()),
        batch_(std::min(std::max<Index>(batch_size / domain.all_points(), 1), rows_)),
        whole_(domain.rank() == 0 ? to_size(batch_ * domain.all_points()) : 0),
        pieces_(whole_.size()),
        checksum_(entry_checksum(outline)) {}

  std::size_t own_size() const { return to_size(all_rows_ * domain_.points()); }
  /// On rank 0, of the entry that has passed.
  std::uint32_t checksum() const { return checksum_; }

  void write(hid_t dataset, const double* own) {
    std::vector<double> sent;
    for_each_batch([&](Index first, Index count) {
      sent.assign(own + first * domain_.points(), own + (first + count) * domain_.points());
      domain_.ranks()->exchange(to_first(sent.data(), count), to_others(count));
      if (domain_.rank() > 0) return;
      std::ranges::copy(sent, pieces_.begin());
      for_each_stretch(
          count, [](double* piece, double* whole, Index size) { std::copy_n(piece, size, whole); });
      transfer(H5Dwrite, dataset, first, count);
    });
  }

  void read(hid_t dataset, double* own) {
    for_each_batch([&](Index first, Index count) {
      double* to = own + first * domain_.points();
      if (domain_.rank() == 0) {
        transfer(H5Dread, dataset, first, count);
        for_each_stretch(count, [](double* piece, double* whole, Index size) {
          std::copy_n(whole, size, piece);
        });
        std::copy_n(pieces_.data(), count * domain_.points(), to);
      }
      domain_.ranks()->exchange(to_others(count), to_first(to, count));
    });
  }

 private:
  static constexpr Index batch_size = 1 << 19;  ///< 4 MB, at which a disk is at its full speed

  using Messages = std::vector<Ranks::Message>;

  /// A batch stays within one index of the axes before the rows.
  template <class Visit>
  void for_each_batch(const Visit& visit) const {
    for (Index start = 0; start < all_rows_; start += rows_) {
      for (Index row = 0; row < rows_; row += batch_)
        visit(start + row, std::min(batch_, rows_ - row));
    }
  }

  Messages to_first(double* own, Index count) const {
    return Messages(domain_.rank() > 0 ? 1 : 0, {0, own, count * domain_.points()});
  }

  Messages to_others(Index count) {
    const Shares& shares = domain_.shares();
    Messages all;
    for (Index r = 1; r < shares.ranks && domain_.rank() == 0; ++r)
      all.push_back({r, pieces_.data() + count * shares.first(r), count * shares.count(r)});
    return all;
  }

  /// Calls copy(in pieces_, in whole_, size) for each rank's points of each row.
  template <class Copy>
  void for_each_stretch(Index count, const Copy& copy) {
    const Shares& shares = domain_.shares();
    double* piece = pieces_.data();
    for (Index r = 0; r < shares.ranks; ++r) {
      for (Index row = 0; row < count; ++row, piece += shares.count(r))
        copy(piece, whole_.data() + row * domain_.all_points() + shares.first(r), shares.count(r));
    }
  }

  template <class Call>
  void transfer(const Call& call, hid_t dataset, Index first, Index count) {
    std::vector<hsize_t> start(shape_.size(), 0);
    std::vector<hsize_t> extents(shape_.size(), 1);
    for (std::size_t axis = shape_.size() - 1, rest = to_size(first); axis-- > 0;
         rest /= shape_[axis])
      start[axis] = rest % shape_[axis];
    extents[shape_.size() - 2] = hsize_t(count);
    extents.back() = shape_.back();
    const H5Handle memory(H5Screate_simple(int(extents.size()), extents.data(), nullptr));
    const H5Handle file(H5Dget_space(dataset));
    h5_check(
        H5Sselect_hyperslab(*file, H5S_SELECT_SET, start.data(), nullptr, extents.data(), nullptr));
    h5_check(call(dataset, H5T_NATIVE_DOUBLE, *memory, *file, H5P_DEFAULT, whole_.data()));
    const std::span values(whole_.data(), to_size(count * domain_.all_points()));
    checksum_ = detail::checksum(std::as_bytes(values), checksum_);
  }

  Domain domain_;
  std::vector<hsize_t> shape_;
  Index rows_, all_rows_, batch_;
  std::vector<double> whole_;   ///< [row, point]
  std::vector<double> pieces_;  ///< [rank, row, its point]
  std::uint32_t checksum_;
};

/// As write_hdf5(). It is collective, and only the `path` of rank 0 counts.
inline void write_spread(const Archive& own, const Domain& domain,
                         const std::filesystem::path& path, std::string_view kind) {
  Archive common = file_identity(kind);
  std::vector<std::pair<std::string, Archive::Array>> outlines;
  std::uint64_t bytes = 0;
  for (const auto& [name, entry] : own.entries()) {
    if (!is_state_on_grid(name)) {
      common.set(name, entry);
      continue;
    }
    const auto& array = std::get<Archive::Array>(entry);
    Archive::Shape shape = array.shape;
    shape.back() = to_size(domain.all_points());
    bytes += *element_count(shape) * sizeof(double) + 8192;  // with its header and its folders
    outlines.emplace_back(name, Archive::Array{shape, array.axes, {}});
  }
  const auto funnel = [&](const std::string& name, const Archive::Array& outline, hid_t dataset) {
    RowFunnel rows(domain, outline);
    rows.write(dataset, std::get<Archive::Array>(own.entries().at(name)).values().data());
    return rows.checksum();
  };
  if (domain.rank() > 0) {
    for (const auto& [name, outline] : outlines) funnel(name, outline, H5I_INVALID_HID);
    return;
  }

  Checksums checksums;
  checksums.add(common);
  AtomicFile output(path);
  create_hdf5(output);
  edit_hdf5(output, hdf5_size_bound(common) + bytes, [&](hid_t root) {
    const Hdf5Writer writer(root);
    for (const auto& [name, entry] : common.entries()) writer.write(name, entry);
    for (const auto& [name, outline] : outlines) {
      writer.write(name, outline);
      H5Handle dataset(H5Dopen2(root, name.c_str(), H5P_DEFAULT));
      checksums.by_key['/' + name] = funnel(name, outline, *dataset);
      dataset.close();
    }
    checksums.write(root);
  });
  output.commit();
}

inline Archive broadcast(const Ranks& ranks, const Archive& archive, const std::string& source) {
  std::vector<std::byte> bytes = to_bytes(archive);
  ranks.broadcast(bytes);
  return from_bytes(bytes, source);
}

/// And back: an archive with this rank's points of the states.
inline Archive read_spread(const std::shared_ptr<const Ranks>& ranks,
                           const std::filesystem::path& path, std::string_view kind) {
  return with_hdf5(path, [&] {
    std::optional<Hdf5Reader> file;
    Archive own;
    Archive shapes;  // of the states, each as a list
    if (ranks->rank() == 0) {
      const auto set_aside = [&](const std::string& name) {
        if (is_state_on_grid(name) && !shapes.contains(name)) {
          const Archive::Shape shape = file->outline(name).shape;
          shapes.set_array(name, {shape.size()}, {"axis"}, {shape.begin(), shape.end()});
        }
        return is_state_on_grid(name);
      };
      own = file.emplace(path, path, kind).read({.skip = set_aside});
    }
    own = broadcast(*ranks, own, path.string());
    shapes = broadcast(*ranks, shapes, path.string());

    const Grid grid = read_grid(own);
    blame(own, [&] { validate(grid); });
    require_points_for(ranks.get(), grid);
    const Domain domain = Patch(grid, ranks).domain;
    for (const auto& [name, entry] : shapes.entries()) {
      const auto extents = std::get<Archive::Array>(entry).values();
      Archive::Shape shape(extents.begin(), extents.end());
      if (shape.size() < 2 || shape.back() != grid.size())
        own.fail("'", name, "' has shape ", Archive::describe(shape), ", which is not on the grid");
      const Archive::Axes axes(shape.size());
      RowFunnel rows(domain, file ? file->outline(name) : Archive::Array{shape, axes, {}});
      std::vector<double> values(rows.own_size());
      if (file) {
        rows.read(*H5Handle(H5Dopen2(file->root(), name.c_str(), H5P_DEFAULT)), values.data());
        file->verify('/' + name, rows.checksum());
      } else {
        rows.read(H5I_INVALID_HID, values.data());
      }
      shape.back() = to_size(domain.points());
      own.set_array(name, shape, axes, std::move(values));
    }
    return own;
  });
}

}  // namespace kinrom::detail
