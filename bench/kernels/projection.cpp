// Builds the reduced tensor, with the linear operators and the indicator's probes, for one basis.
#include <cstddef>
#include <numeric>
#include <vector>

#include <kinrom/basis/hermite.hpp>
#include <kinrom/stencil/central.hpp>
#include <kinrom/stencil/symbol.hpp>
#include <kinrom/training/projection.hpp>

#include "support/measure.hpp"
#include "support/studies.hpp"

namespace {

/// The basis is random and fills every harmonic, which is the worst case.
void projection(benchmark::State& state) {
  namespace detail = kinrom::detail;
  const auto study = bench::two_stream();
  const bench::Index rank = state.range(0);
  const bench::Index points = detail::to_index(study.points);
  detail::ModelData model{};
  model.grid = study.problem().grid;
  model.fluid_moments = 3;
  model.field_modes = bench::Matrix::Zero(detail::padded(points), state.range(1));
  model.field_modes.topRows(points).setRandom();

  const bench::Index size = 2 * detail::harmonic_count(points) * detail::to_index(study.modes - 3);
  detail::PodBasis basis{detail::Columns(detail::to_size(rank)), bench::Vector::Ones(rank)};
  for (bench::Vector& mode : basis.modes) mode = bench::Vector::Random(size).eval().normalized();
  const auto derivatives = detail::symbols<kinrom::Central<2>>(model.grid);
  const detail::Partition partition{{study.modes, 1, 1}, 3};
  const detail::PodWeighting weighting{{detail::to_index(study.modes - 3)}};
  std::vector<bench::Index> slices(detail::to_size(state.range(1)));
  std::iota(slices.begin(), slices.end(), 0);

  for ([[maybe_unused]] auto _ : state) {
    const detail::Window window = detail::Projection<kinrom::Hermite>::window(
                                      basis, {}, weighting, model, partition, derivatives)
                                      .first(rank, 0, slices);
    state.counters["bytes"] = double(window.galerkin.acceleration.size()) * sizeof(double);
  }
}
BENCHMARK(projection)
    ->ArgsProduct({{bench::sized(20, 10), bench::sized(150, 20)},
                   {16, kinrom::detail::to_index(bench::two_stream().points)}});

}  // namespace
