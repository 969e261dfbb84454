// Which cores this process may use. A batch system often grants a part of the machine, and OpenMP,
// if told to bind its threads, pins the first to one place; a thread that it starts inherits that.
#pragma once

#include <algorithm>
#include <cstddef>
#include <thread>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

namespace kinrom::detail {

inline std::size_t machine_cores() { return std::max(std::thread::hardware_concurrency(), 1U); }

#ifdef __linux__

// OpenMP's own functions, or null in a program without it. Another library may have brought it in,
// so _OPENMP does not tell.
[[gnu::weak]] int openmp_binding() __asm__("omp_get_proc_bind");
[[gnu::weak]] int openmp_places() __asm__("omp_get_num_places");
[[gnu::weak]] int openmp_place_size(int place) __asm__("omp_get_place_num_procs");
[[gnu::weak]] void openmp_place_cores(int place, int* cores) __asm__("omp_get_place_proc_ids");

/// Those of all OpenMP's places, if it binds threads.
inline std::vector<int> cores_of_places() {
  std::vector<int> cores;
  const bool linked = openmp_binding != nullptr && openmp_places != nullptr &&
                      openmp_place_size != nullptr && openmp_place_cores != nullptr;
  if (!linked || openmp_binding() == 0) return cores;
  for (int place = 0; place < openmp_places(); ++place) {
    const std::size_t before = cores.size();
    cores.resize(before + static_cast<std::size_t>(openmp_place_size(place)));
    openmp_place_cores(place, cores.data() + before);
  }
  return cores;
}

#endif

/// The numbers of the cores, each once.
inline std::vector<int> granted_cores() {
  std::vector<int> cores;
#ifdef __linux__
  cpu_set_t granted{};
  for (const int core : cores_of_places()) CPU_SET(core, &granted);
  if (CPU_COUNT(&granted) > 0 || sched_getaffinity(0, sizeof granted, &granted) == 0) {
    for (int core = 0; core < CPU_SETSIZE; ++core) {
      if (CPU_ISSET(core, &granted)) cores.push_back(core);
    }
    return cores;
  }
#endif
  while (cores.size() < machine_cores()) cores.push_back(static_cast<int>(cores.size()));
  return cores;
}

/// Lets the calling thread run on any of these cores. If the system refuses, it stays where it is.
inline void run_on([[maybe_unused]] const std::vector<int>& cores) {
#ifdef __linux__
  cpu_set_t wanted{};
  for (const int core : cores) CPU_SET(core, &wanted);
  sched_setaffinity(0, sizeof wanted, &wanted);
#endif
}

}  // namespace kinrom::detail
