// What goes wrong on one rank of a run is thrown on all, and the run can go on.
#include <cstddef>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>

#include "spread.hpp"

namespace kinrom::test::spread {
namespace {

/// work() throws an Error with these words, and with the same message on every rank.
template <class Error = std::invalid_argument>
void check_all_throw(const std::string& words, const std::function<void()>& work) {
  std::string message = "nothing was thrown";
  try {
    work();
  } catch (const Error& error) {
    message = error.what();
  }
  CAPTURE(message);
  CHECK(message.find(words) != std::string::npos);
  std::string first = message;
  first.resize(1000);
  MPI_Bcast(first.data(), int(first.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
  CHECK(message == first.c_str());
}

/// Starts a run whose problem is changed on the last rank alone.
void check_told(const std::string& words, void (*change)(Problem<2>&)) {
  auto problem = line();
  if (is_last_rank()) change(problem);
  check_all_throw(words, [&] { LineFom(MPI_COMM_WORLD, problem, {0.05}); });
}

}  // namespace

TEST_CASE("bad input on one rank is refused on all") {
  check_told("species[1].mass", [](Problem<2>& p) { p.species[1].mass = -1; });

  // Only the last rank holds the points at which this is negative.
  auto problem = line();
  problem.species[0].initial = LocalMaxwellian{
      [](const Place& x) { return x[0] > 5.8 ? -1.0 : 1.0; }, Place(-1, 0, 0), Place(0.35, 1, 1)};
  check_all_throw("negative density", [&] { LineFom(MPI_COMM_WORLD, problem, {0.05}); });

  LineFom solver(MPI_COMM_WORLD, line(), {0.05});
  check_all_throw("h = -1", [&] { solver.step(is_last_rank() ? -1 : 0.05); });
  check_all_throw<std::exception>("species", [&] { solver.density(is_last_rank() ? 2 : 0); });
  solver.step();
  CHECK(solver.steps() == 1);
}

TEST_CASE("ranks that were given different problems, or make different calls, are told so") {
  if (rank_count() == 1) return;
  check_told("grid.points = 24", [](Problem<2>& p) { p.grid.points = 24; });
  check_told("same problem", [](Problem<2>& p) { p.species[0].basis.modes = 20; });
  check_told("same problem", [](Problem<2>& p) { p.species[0].charge = -2; });
  check_told("same problem", [](Problem<2>& p) { p = two_stream(1.01, 23, 24); });
  check_all_throw("dt = 0.1",
                  [] { LineFom(MPI_COMM_WORLD, line(), {is_last_rank() ? 0.1 : 0.05}); });
  check_all_throw("species[0].initial.density differs", [] {
    PlaneFom(MPI_COMM_WORLD, plane(plane_grids[0], is_last_rank() ? 0.21 : 0.2), {0.5});
  });

  LineFom solver(MPI_COMM_WORLD, line(), {0.05});
  check_all_throw("as on rank 0", [&] { solver.advance_to(is_last_rank() ? 2 : 1); });
  check_all_throw<std::logic_error>("different calls", [&] {
    if (is_last_rank()) return solver.step();
    solver.electric_field();
  });
  check_all_throw("as on rank 0", [&] { solver.density(is_last_rank() ? 1 : 0); });
  solver.step();
  CHECK(difference(solver, dims::advanced(LineFom(line(), {0.05}), 0.05)) < 1e-11);
}

TEST_CASE("more ranks than points are refused") {
  if (rank_count() < 4) return;
  check_all_throw("at most 3", [] { LineFom(MPI_COMM_WORLD, line(3), {0.05}); });
}

TEST_CASE("a step that fails on one rank changes nothing on any") {
  const auto check = [](auto solver, auto plain) {
    bool fails = false;
    solver.attach_field([&](const Stage& stage, std::span<double> /*e*/) {
      if (fails && is_last_rank() && stage.time() > solver.time()) throw std::runtime_error("lost");
      stage.density(0);
    });
    solver.step();
    fails = true;
    check_all_throw<std::runtime_error>("lost", [&] { solver.step(); });
    CHECK(solver.steps() == 1);
    fails = false;
    solver.step();
    plain.advance_to(solver.time());
    CHECK(difference(solver, plain) < 1e-11);

    check_all_throw<std::runtime_error>("disk full", [&] {
      solver.advance_to(5, [](const auto& state) {
        if (is_last_rank() && state.steps() == 3) throw std::runtime_error("disk full");
        state.invariants();
      });
    });
    CHECK(solver.steps() == 3);
  };
  const Warnings quiet;
  check(LineFom(MPI_COMM_WORLD, line(), {0.05}), LineFom(line(), {0.05}));
  check(PlaneFom(MPI_COMM_WORLD, plane(), {0.5}), PlaneFom(plane(), {0.5}));

  PlaneFom solver(MPI_COMM_WORLD, plane(), {0.5});
  check_all_throw<ConvergenceError>("stability limit", [&] { solver.step(50); });
}

}  // namespace kinrom::test::spread
