// Times the five ways to the reduced nonlinear term over rank, points and field modes, each beside
// a plain read of as many bytes as it works on.
#include <memory>
#include <string>
#include <vector>

#include "kernels/nonlinear_ways.hpp"
#include "support/measure.hpp"
#include "support/read_limit.hpp"

namespace {

/// A term is slow to make, and the benchmarks of one shape follow each other.
const bench::NonlinearTerm& term_of(const bench::Shape& shape) {
  static std::unique_ptr<bench::NonlinearTerm> term;
  if (!term || term->shape != shape) {
    term = std::make_unique<bench::NonlinearTerm>(bench::NonlinearTerm{shape});
  }
  return *term;
}

template <class Way>
void nonlinear_term(benchmark::State& state) {
  const bench::Shape shape{state.range(0), state.range(1), state.range(2), state.range(3)};
  const bench::NonlinearTerm& term = term_of(shape);
  Way way{term};
  bench::Vector out(shape.rank);
  for ([[maybe_unused]] auto _ : state) {
    way(out);
    benchmark::ClobberMemory();
  }

  bench::Vector expected(shape.rank);
  bench::Lifted{term}(expected);
  state.counters["difference"] = bench::require_agreement("the term", out, expected, 1e-11);
  const bench::Cost cost = Way::cost(shape);
  state.counters["working_set"] = double(cost.working_set) * sizeof(double);
  state.counters["bytes"] = double(cost.moved) * sizeof(double);
  state.counters["flops"] = double(cost.flops);
  state.counters["queries"] = double(cost.queries);
}

template <class Way>
void add_way(const std::string& name, const bench::Shape& shape) {
  benchmark::RegisterBenchmark(("nonlinear/" + name).c_str(), nonlinear_term<Way>)
      ->Args({shape.rank, shape.points, shape.kinetic_modes, shape.field_modes});
  bench::add_read_limit(Way::cost(shape).working_set * bench::Index{sizeof(double)});
}

std::vector<bench::Shape> nonlinear_shapes() {
  std::vector<bench::Shape> shapes;
  for (const int rank : {10, 20, 50, 100, 150, 200}) shapes.push_back({rank, 251, 347, 16});
  for (const int points : {51, 1001}) shapes.push_back({50, points, 347, 16});
  for (const int field_modes : {8, 32}) shapes.push_back({50, 251, 347, field_modes});
  return bench::sized(shapes, {{10, 51, 61, 16}, {20, 51, 61, 8}});
}

[[maybe_unused]] const bool nonlinear_terms_added = [] {
  for (const bench::Shape& shape : nonlinear_shapes()) {
    add_way<bench::Lifted>("lifted", shape);
    add_way<bench::Kronecker>("kronecker", shape);
    add_way<bench::Contracted>("contracted", shape);
    add_way<bench::Compressed>("compressed", shape);
    add_way<bench::Batched>("batched", shape);
  }
  return true;
}();

}  // namespace
