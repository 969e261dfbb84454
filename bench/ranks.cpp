// One run over MPI ranks: the time of a step, a rank's peak memory, and what it sends.
// Usage: mpirun -np P bench_ranks split|implicit POINTS MODES [STEPS]
// Both cases are 3D3V, with POINTS and MODES along each axis. On one rank it is a plain Fom.
#include <sys/resource.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <numbers>
#include <string>

#include <kinrom/dimensions.hpp>
#include <kinrom/parallel/mpi.hpp>

namespace {

/// Of this rank. MPI's profiling interface lets the functions below count the library's calls.
struct Traffic {
  double messages = 0, message_bytes = 0;
  double collectives = 0, collective_bytes = 0;  ///< the bytes of their results
} traffic;

void count(double& calls, double& bytes, int values, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  calls += 1;
  bytes += double(values) * size;
}

kinrom::Grid cube(std::size_t points) {
  const double length = 4 * std::numbers::pi;
  return {length, points, {length, points}, {length, points}};
}

kinrom::LocalMaxwellian ripples(double thermal_speed) {
  return {[](const kinrom::Vector& x) { return 1 + 0.05 * (x / 2).array().cos().sum(); },
          {0, 0, 0},
          {thermal_speed, thermal_speed, thermal_speed}};
}

template <class Solver>
void measure(Solver solver, int steps) {
  solver.step();  // which makes the work space
  traffic = {};
  const auto before = double(solver.iterations().evaluations);
  const double start = MPI_Wtime();
  for (int i = 0; i < steps; ++i) solver.step();
  const double seconds = MPI_Wtime() - start;

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::array most{seconds / steps,
                  double(usage.ru_maxrss) / 1e3 * 1.024,
                  traffic.messages / steps,
                  traffic.message_bytes / steps / 1e6,
                  traffic.collectives / steps,
                  traffic.collective_bytes / steps / 1e6};
  MPI_Allreduce(MPI_IN_PLACE, most.data(), int(most.size()), MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank > 0) return;
  std::printf("%.3g unknowns, %.3g passes a step. The most of any rank:\n",
              double(solver.degrees_of_freedom()),
              (double(solver.iterations().evaluations) - before) / steps);
  std::printf("%.3f s a step, %.0f MB at the peak\n", most[0], most[1]);
  std::printf("a step sends %.0f messages of %.3f MB in all, ", most[2], most[3]);
  std::printf("and makes %.0f collective calls of %.3f MB\n", most[4], most[5]);
}

void run(bool split, std::size_t points, std::size_t modes, int steps) {
  using kinrom::Hermite;
  using kinrom::Sinc;
  if (split) {
    using Basis = kinrom::Product<Sinc, Sinc, Sinc>;
    const Sinc axis{modes, -6, 6};
    const kinrom::Problem<1, Basis> problem{
        cube(points), {{{.basis = {axis, axis, axis}, .initial = ripples(1)}}}};
    using Fom = kinrom::mpi::Fom<1, Basis, kinrom::Fourier, kinrom::ForceGradient>;
    return measure(Fom(MPI_COMM_WORLD, problem, {.dt = 0.5}), steps);
  }
  using Basis = kinrom::Product<Hermite, Hermite, Hermite>;
  const Hermite axis{modes, 0.1 * std::numbers::sqrt2};
  const kinrom::Problem<1, Basis> problem{
      cube(points),
      {{{.basis = {axis, axis, axis}, .collision_rate = 1, .initial = ripples(0.1)}}},
      {.light_speed = 1, .background = {0, 0, 0.1}}};
  measure(kinrom::mpi::Fom<1, Basis>(MPI_COMM_WORLD, problem, {.dt = 0.1}), steps);
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Isend(const void* data, int values, MPI_Datatype type, int to, int tag,
                         MPI_Comm ranks, MPI_Request* request) {
  count(traffic.messages, traffic.message_bytes, values, type);
  return PMPI_Isend(data, values, type, to, tag, ranks, request);
}

extern "C" int MPI_Allreduce(const void* in, void* out, int values, MPI_Datatype type, MPI_Op op,
                             MPI_Comm ranks) {
  count(traffic.collectives, traffic.collective_bytes, values, type);
  return PMPI_Allreduce(in, out, values, type, op, ranks);
}

extern "C" int MPI_Allgatherv(const void* in, int own, MPI_Datatype own_type, void* out,
                              const int* counts, const int* firsts, MPI_Datatype type,
                              MPI_Comm ranks) {
  int size = 0;
  PMPI_Comm_size(ranks, &size);
  count(traffic.collectives, traffic.collective_bytes, firsts[size - 1] + counts[size - 1], type);
  return PMPI_Allgatherv(in, own, own_type, out, counts, firsts, type, ranks);
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

int main(int argc, char** argv) {
  const std::string kind = argc > 3 ? argv[1] : "";
  if (kind != "split" && kind != "implicit") {
    std::fputs("Usage: mpirun -np P bench_ranks split|implicit POINTS MODES [STEPS]\n", stderr);
    return 2;
  }
  int level = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
  run(kind == "split", std::stoul(argv[2]), std::stoul(argv[3]), argc > 4 ? std::stoi(argv[4]) : 3);
  MPI_Finalize();
}
