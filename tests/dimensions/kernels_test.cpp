// The small kernels of several axes, against plain formulas.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "cases.hpp"

namespace kinrom::test::dims {
namespace {

/// Odd, even, with an absent axis, and past each size at which a dense kernel gives way.
std::vector<Grid> grids() {
  const auto beyond = to_size(detail::AxisTransform::most_dense_points) + 1;
  return {{3, 7},
          {3, 8, {2, 5}},
          {3, 5, {2, 6}, {4, 8}},
          {3, 6, {}, {4, 7}},
          {30, 97, {2, 6}},
          {3, 5, {20, 34}, {4, 5}},
          {3, 5, {200, beyond}},
          {200, beyond + 1, {2, 6}}};
}

TEST_CASE("a matrix along an axis is the plain sum") {
  Random random;
  for (const Sizes sizes : {Sizes{3, 5, 7}, Sizes{8, 1, 16}, Sizes{4, 19, 1}, Sizes{2, 8, 9}}) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (const Index rows : {1, 5, 8, 19}) {
        const Matrix m = random.matrix(rows, sizes[axis]);
        const Matrix in = random.matrix(sizes[0] * sizes[1] * sizes[2]);
        const Matrix expected = along(m, sizes, axis, in);
        Matrix out = random.matrix(expected.rows());
        const detail::AxisMatrix kernel(m);
        kernel.apply(detail::Lines::of(sizes, axis), in.data(), out.data());
        CHECK(gap(out, expected) < 1e-14);
        kernel.apply(detail::Lines::of(sizes, axis), in.data(), out.data(), detail::Into::add);
        CHECK(gap(out, 2 * expected) < 1e-14);
      }
    }
  }
}

TEST_CASE("the waves of a grid are products of sines and cosines") {
  const auto waves_of = [](Index n) {
    Matrix m(n, n);
    for (Index t = 0; t < n; ++t) {
      const Index h = (t + 1) / 2;
      for (Index j = 0; j < n; ++j) {
        const double angle = 2 * pi * double(h * j % n) / double(n);
        m(t, j) = t == 0 || t % 2 == 1 ? std::cos(angle) : -std::sin(angle);
      }
      m.row(t).normalize();
    }
    return m;
  };
  for (const Grid& grid : grids()) {
    const Sizes sizes = sizes_of(grid);
    const Matrix values = Random().matrix(to_index(grid.size()));
    Matrix expected = values;
    for (std::size_t a = 0; a < 3; ++a) expected = along(waves_of(sizes[a]), sizes, a, expected);
    detail::Harmonics harmonics(sizes);
    Matrix terms(harmonics.size(), 1);
    harmonics.analyse(values.data(), terms.data());
    CHECK(gap(terms(harmonics.places(), Eigen::all), expected) < 1e-13);
    Matrix row(values.rows(), 1);
    harmonics.synthesise(terms.data(), row.data());
    CHECK(gap(row, values) < 1e-13);
  }
}

TEST_CASE("modes are sorted by degree, and know their neighbours") {
  for (const Sizes n : {Sizes{4, 4, 1}, Sizes{9, 4, 1}, Sizes{4, 7, 5}, Sizes{5, 4, 11}}) {
    std::vector<Sizes> sorted;
    for (Index i = n[0] * n[1] * n[2]; i-- > 0;)
      sorted.push_back({i / (n[1] * n[2]), i / n[2] % n[1], i % n[2]});
    std::stable_sort(sorted.begin(), sorted.end(), [](const Sizes& a, const Sizes& b) {
      return a[0] + a[1] + a[2] < b[0] + b[1] + b[2];
    });
    const auto find = [&](Sizes degree, std::size_t axis, Index step) {
      degree[axis] += step;
      const auto found = std::find(sorted.begin(), sorted.end(), degree);
      return found == sorted.end() ? detail::ModeTable::none : found - sorted.begin();
    };
    const detail::ModeTable table({to_size(n[0]), to_size(n[1]), to_size(n[2])});
    REQUIRE(table.size() == std::ssize(sorted));
    for (Index i = 0; i < table.size(); ++i) {
      const Sizes d = sorted[to_size(i)];
      CHECK(table[i].degree == d);
      CHECK(table[i].place == (d[0] * n[1] + d[1]) * n[2] + d[2]);
      CHECK(table[i].below == Sizes{find(d, 0, -1), find(d, 1, -1), find(d, 2, -1)});
      CHECK(table[i].above == Sizes{find(d, 0, 1), find(d, 1, 1), find(d, 2, 1)});
    }
  }
}

TEST_CASE_TEMPLATE("Poisson's equation and a step in a vacuum are solved exactly", Stencil,
                   Central<4>, Fourier) {
  Random random;
  for (const Grid& grid : grids()) {
    CAPTURE(grid.size());
    const Index points = to_index(grid.size());
    const Calculus<Stencil> space{grid};
    detail::GridField<Stencil> solver(grid, 3.0);

    const Matrix e = space.grad(random.matrix(points));
    Matrix charge = pad(space.div(e) + Matrix::Constant(points, 1, 0.3));
    Matrix found = Matrix::Zero(charge.rows(), 3);
    solver.solve(charge.data(), found.data());
    CHECK(gap(found, pad(e)) < 1e-11);

    const Matrix field = random.matrix(points, 6);
    Matrix given = pad(field - 0.7 * space.vacuum_rate(field, 3));
    solver.step_in_vacuum(0.7, given.data());
    CHECK(gap(given, pad(field)) < 1e-11);
  }
}

}  // namespace
}  // namespace kinrom::test::dims
