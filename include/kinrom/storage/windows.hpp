// The time windows of one species' model, to and from an Archive. Each operator is one array for
// all windows, so that a file opens quickly. It is filled up with zeros to the largest rank.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <kinrom/detail/archive.hpp>
#include <kinrom/detail/eigen.hpp>
#include <kinrom/limits.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/model/model_data.hpp>
#include <kinrom/storage/common.hpp>

namespace kinrom::detail {

/// What the shapes of a window's matrices depend on, besides its rank.
struct WindowSizes {
  const ModelData& model;
  std::size_t species;
  Index probes;
  Index inlets;
  Index feedback_rows;

  /// That are stored: in the plain norm they are the first inlets.
  Index outlets() const {
    return model.norm == Norm::coefficients ? 0 : model.partition(species).felt();
  }
};

/// Where the entries of an array of up to three axes lie in a padded matrix.
struct MatrixLayout {
  struct Axis {
    const char* name = nullptr;
    Index extent = 1;
    Index stride = 0;
  };
  Index rows;
  Index columns;
  std::vector<Axis> axes;

  /// Calls copy(index in the matrix, index in `stack`) for each entry of one window.
  template <class Copy>
  void for_each_entry(const Archive::Shape& stack, std::size_t window, const Copy& copy) const {
    std::array<Axis, 3> all{};
    std::array<Index, 3> room{1, 1, 1};
    std::copy_backward(axes.begin(), axes.end(), all.end());
    std::copy_backward(stack.begin() + 1, stack.end(), room.end());
    for (Index i = 0; i < all[0].extent; ++i) {
      for (Index j = 0; j < all[1].extent; ++j) {
        const Index here = i * all[0].stride + j * all[1].stride;
        const Index there = ((to_index(window) * room[0] + i) * room[1] + j) * room[2];
        for (Index k = 0; k < all[2].extent; ++k)
          copy(here + k * all[2].stride, to_size(there + k));
      }
    }
  }

  /// An array of no values, with the shape and the axes that so many windows have.
  Archive::Array stack(std::size_t windows) const {
    Archive::Array array{{windows}, {"window"}, {}};
    for (const Axis& axis : axes) {
      array.shape.push_back(to_size(axis.extent));
      array.axes.emplace_back(axis.name);
    }
    return array;
  }
};

/// Calls visit(name, matrix, layout) for each array of a window, which may be const.
template <class AnyWindow, class Visit>
void for_each_matrix(AnyWindow& window, const WindowSizes& n, Index rank, Index rank_before,
                     const Visit& visit) {
  using Layout = MatrixLayout;
  const Layout::Axis x{"x", to_index(n.model.grid.size()), 1};
  const Index pitch = padded(x.extent);
  const Index axes = to_index(dimensions(n.model.grid));
  const Index field_rank = n.model.field_modes.cols() * n.model.layout.channels.count();
  const auto visit_all = [&](const std::string& folder, auto& operators, Layout::Axis test) {
    const Index rows = padded(test.extent);
    const Layout::Axis trial{"pod_mode", rank, rows};
    Layout linear{rows, rank * axes, {test, trial}};
    if (axes > 1) linear.axes.insert(linear.axes.begin(), {"axis", axes, rows * rank});
    visit(folder + "streaming", operators.streaming, linear);
    visit(folder + "drift", operators.drift, linear);
    visit(folder + "collisions", operators.collisions, Layout{rows, rank, {test, trial}});
    const Layout::Axis field{"field_mode", field_rank, rows * rank};
    visit(folder + "acceleration", operators.acceleration,
          Layout{rows * rank, field_rank, {field, test, trial}});
    const Layout::Axis inlet{"inlet", n.inlets, pitch * test.extent};
    visit(folder + "inlets", operators.inlets,
          Layout{pitch, n.inlets * test.extent, {inlet, {test.name, test.extent, pitch}, x}});
  };
  visit_all("galerkin/", window.galerkin, {"test_mode", rank, 1});
  visit_all("probe/", window.probe, {"probe", n.probes, 1});

  const Layout::Axis mode{"pod_mode", rank, 1};
  const Index fed = pitch * n.feedback_rows;
  visit("singular_values", window.singular_values, Layout{rank, 1, {mode}});
  visit("entry", window.entry,
        Layout{rank, rank_before, {mode, {"pod_mode_before", rank_before, rank}}});
  const Index felt = pitch * n.outlets();
  if (n.outlets() > 0) {
    visit("outlet", window.outlet,
          Layout{felt, rank, {{mode.name, rank, felt}, {"kinetic_mode", n.outlets(), pitch}, x}});
  }
  visit("feedback", window.feedback,
        Layout{fed, rank, {{mode.name, rank, fed}, {"fluid_mode", n.feedback_rows, pitch}, x}});
  const auto visit_norm = [&](const char* name, auto& norm) {
    Eigen::Map<std::conditional_t<std::is_const_v<AnyWindow>, const Matrix, Matrix>> one(&norm, 1,
                                                                                         1);
    visit(name, one, Layout{1, 1, {}});
  };
  visit_norm("norms/streaming", window.norms.streaming);
  visit_norm("norms/drift", window.norms.drift);
  visit_norm("norms/collisions", window.norms.collisions);
  visit_norm("norms/acceleration", window.norms.acceleration);
}

inline void store_windows(Archive& archive, std::size_t species, const ModelData& model) {
  const std::string folder = item("species", species) + '/';
  const std::vector<Window>& windows = model.species[species].windows;
  const Window& first = windows.front();
  const WindowSizes sizes{model, species, first.probe.tests,
                          first.probe.inlets.cols() / first.probe.tests,
                          first.feedback.rows() > 0 ? to_index(model.fluid_moments) : 0};
  std::vector<Index> ranks(windows.size());
  std::ranges::transform(windows, ranks.begin(), &Window::rank);
  const Index most = std::ranges::max(ranks);
  store_list(archive, folder + "rank", "window", ranks);

  std::map<std::string, Archive::Array> stacks;
  for_each_matrix(first, sizes, most, windows.size() > 1 ? most : 0,
                  [&](const std::string& name, const auto& /*matrix*/, const MatrixLayout& layout) {
                    Archive::Array& stack = stacks[name] = layout.stack(windows.size());
                    stack.storage = std::vector<double>(element_count(stack.shape).value_or(0));
                  });
  for (std::size_t w = 0; w < windows.size(); ++w) {
    const auto copy = [&](const std::string& name, const auto& matrix, const MatrixLayout& layout) {
      Archive::Array& stack = stacks.at(name);
      auto& values = std::get<std::vector<double>>(stack.storage);
      layout.for_each_entry(stack.shape, w,
                            [&](Index from, std::size_t to) { values[to] = matrix.data()[from]; });
    };
    for_each_matrix(windows[w], sizes, ranks[w], w > 0 ? ranks[w - 1] : 0, copy);
  }
  for (auto& [name, stack] : stacks) archive.set(folder + name, std::move(stack));
}

inline WindowSizes read_sizes(const Archive& archive, std::size_t species, const ModelData& model) {
  const std::string folder = item("species", species) + '/';
  const Archive::Shape any(4, Archive::any);
  const auto& shape = archive.raw_array(folder + "probe/inlets", any).shape;
  const Index inlets = to_index(shape[1]);
  const Index fed_back = to_index(archive.raw_array(folder + "feedback", any).shape[2]);
  const Partition partition = model.partition(species);
  const Index dense = inlets - partition.fed();
  const auto blocks = [&](bool banded) {
    return (partition.channels.count() - partition.channels.first_dense(banded)) *
           partition.fluid();
  };
  if ((dense != blocks(true) && dense != blocks(false) &&
       dense != blocks(false) + partition.fluid()) ||
      (fed_back != 0 && (fed_back != partition.fluid() || !partition.one_axis()))) {
    archive.fail("'", folder, "' has ", inlets, " inlets and feedback on ", fed_back,
                 " modes, which does not fit fluid_moments = ", model.fluid_moments);
  }
  blame(archive, [&] { require_count("the number of probes", shape[2], 1, limits::rank); });
  return {model, species, to_index(shape[2]), inlets, fed_back};
}

/// In the plain norm U is V.
inline Matrix outlet_of(const Operators& galerkin, Index rows) {
  const Index pitch = galerkin.inlets.rows();
  Matrix outlet(rows * pitch, galerkin.tests);
  for (Index n = 0; n < rows && galerkin.tests > 0; ++n)
    outlet.middleRows(n * pitch, pitch) =
        galerkin.inlets.middleCols(n * galerkin.tests, galerkin.tests);
  return outlet;
}

/// Every shape is checked before a matrix is made, so the memory is bounded by the archive's.
inline std::vector<Window> read_windows(const Archive& archive, std::size_t species,
                                        std::size_t count, const ModelData& model) {
  const std::string folder = item("species", species) + '/';
  const auto ranks = read_counts(archive, folder + "rank", count, limits::rank);
  const Index most = to_index(std::ranges::max(ranks));
  const WindowSizes sizes = read_sizes(archive, species, model);
  std::vector<Window> windows(count);

  std::map<std::string, const Archive::Array*> stacks;
  for_each_matrix(windows.front(), sizes, most, count > 1 ? most : 0,
                  [&](const std::string& name, const auto& /*matrix*/, const MatrixLayout& layout) {
                    stacks[name] = &archive.array(folder + name, layout.stack(count).shape);
                  });
  for (std::size_t w = 0; w < count; ++w) {
    const auto copy = [&](const std::string& name, auto& matrix, const MatrixLayout& layout) {
      const auto values = stacks.at(name)->values();
      if (layout.axes.empty() && values[w] < 0)  // a norm
        archive.fail("'", folder, name, "' holds ", values[w], ", which is < 0");
      matrix = Matrix::Zero(layout.rows, layout.columns);
      layout.for_each_entry(stacks.at(name)->shape, w,
                            [&](Index to, std::size_t from) { matrix.data()[to] = values[from]; });
    };
    for_each_matrix(windows[w], sizes, to_index(ranks[w]), w > 0 ? windows[w - 1].rank() : 0, copy);
    windows[w].galerkin.tests = to_index(ranks[w]);
    windows[w].probe.tests = sizes.probes;
    if (sizes.outlets() == 0)
      windows[w].outlet = outlet_of(windows[w].galerkin, model.partition(species).felt());
  }
  windows.front().entry = Matrix();
  return windows;
}

}  // namespace kinrom::detail
