#!/usr/bin/env bash
# Usage: .ci/platforms.sh [CHECK]...
# Checks what the manual says of other compilers, flags and processors.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# The longest come first, so that no core waits at the end.
checks=(avx512 gcc11 host_modes_gcc host_modes_clang fast_math_gcc fast_math_clang column_major caller
  mixed_march oldest arm row_major msvc bit_tests links)
out=build/platforms
sources=tests/package/platforms
mapfile -t flags < <(strict_flags)
mkdir -p "$out"

# -ffast-math folds these tests away. detail/ieee.hpp has ones that hold.
check_bit_tests() {
  ! grep -rnE '^[^/]*(std::is(nan|inf|finite)|allFinite|hasNaN|::infinity\(|quiet_NaN)' include
}

fast_math() {
  "$1" "${flags[@]}" -O1 -ffast-math "$sources/fast_math.cpp" -o "$out/fast_math_$1"
  "$out/fast_math_$1"
}
check_fast_math_gcc() { fast_math g++; }
check_fast_math_clang() { fast_math clang++-16; }

# host_modes COMPILER FLAG...: it is linked without -Ofast, which would flush denormals everywhere.
host_modes() {
  "$@" "${flags[@]}" -march=native -c "$sources/host_modes.cpp" -o "$out/host_modes_$1.o"
  "$1" "${@:3}" -pthread "$out/host_modes_$1.o" -o "$out/host_modes_$1"
  MALLOC_PERTURB_=255 OMP_WAIT_POLICY=passive "$out/host_modes_$1"
}
check_host_modes_gcc() { host_modes g++ -Ofast -fopenmp; }
check_host_modes_clang() { host_modes clang++-16 -O2; }

check_column_major() {
  clang++-16 "${flags[@]}" "$sources/column_major.cpp" -o "$out/column_major"
  "$out/column_major"
}

check_row_major() {
  grep -q 'cannot be built with EIGEN_DEFAULT_TO_ROW_MAJOR' \
    <(g++ "${flags[@]}" -DEIGEN_DEFAULT_TO_ROW_MAJOR -Wfatal-errors -E examples/first.cpp 2>&1 >/dev/null)
}

check_gcc11() {
  g++-11 "${flags[@]}" -march=native -fopenmp examples/downstream/main.cpp -o "$out/gcc11"
  "$out/gcc11"
}

# GCC 12 warns about its own AVX-512 intrinsics once they are inlined (GCC bug 105593).
check_avx512() {
  g++ -std=c++20 -O3 -march=skylake-avx512 -Wall -Werror -Iinclude -I/usr/include/eigen3 \
    -c examples/downstream/main.cpp -o /dev/null
}

check_caller() {
  g++ "${flags[@]}" -O3 -fopt-info-vec -c "$sources/caller.cpp" -o /dev/null 2>"$out/caller.txt"
  (($(grep 'caller.cpp.*loop vectorized' "$out/caller.txt" | cut -d: -f2 | sort -u | wc -l) == 2))
}

# Units link if and only if they agree on the width of a pack and on Eigen's alignment.
check_mixed_march() {
  local unit other
  local -A options=([sse2]=-march=x86-64 [sse4]=-march=x86-64-v2 [avx]=-mavx [avx2]=-march=x86-64-v3
    [avx512]=-march=x86-64-v4 [aligned]=-DEIGEN_MAX_ALIGN_BYTES=64)
  for unit in "${!options[@]}"; do
    g++ -std=c++20 -O2 -fPIC -Iinclude -isystem/usr/include/eigen3 "${options[$unit]}" \
      -x c++ -c - -o "$out/$unit.o" <<<'#include <kinrom/detail/eigen.hpp>'
  done
  link() { g++ -shared "$out/$1.o" "$out/$2.o" -o "$out/mixed.so"; }
  link sse2 sse4
  link avx avx2
  for unit in sse2 avx2 avx512 aligned; do
    for other in sse2 avx2 avx512 aligned; do
      [[ $unit == "$other" ]] || grep -q the_same_march <(link "$unit" "$other" 2>&1)
    done
  done
  # A shared library passes the linker, and is stopped as it is loaded.
  run_with() {
    link "$1" "$1"
    g++ -x c++ - -x none "$out/sse2.o" -Wl,--no-as-needed "$PWD/$out/mixed.so" -o "$out/mixed" \
      <<<'int main() {}'
    "$out/mixed"
  }
  run_with sse4
  grep -q 'the same -march' <(run_with aligned 2>&1)
}

check_arm() {
  aarch64-linux-gnu-g++ -std=c++20 -O2 -Wall -Wextra -Werror -static -Iinclude \
    "$sources/denormals.cpp" -o "$out/denormals"
  qemu-aarch64 "$out/denormals"
}

# A compiler that is neither GCC nor Clang is told why it cannot go on.
check_msvc() {
  grep -q 'needs GCC or Clang' \
    <(g++ "${flags[@]}" -U__GNUC__ -Wfatal-errors -E -include kinrom/detail/eigen.hpp \
      -x c++ /dev/null 2>&1 >/dev/null)
}

# The oldest CMake that is promised takes the presets and every CMakeLists.txt, and the version of
# xtensor in Ubuntu 22.04 is accepted.
check_oldest() {
  local mock=$PWD/$out/xtensor
  [[ -d $out/cmake ]] ||
    build/python/venv/bin/python -m pip install --quiet --target "$out/cmake" 'cmake==3.21.*'
  mkdir -p "$mock"
  echo 'add_library(xtensor INTERFACE IMPORTED)' >"$mock/xtensorConfig.cmake"
  cmake "-DFILE=$mock/xtensorConfigVersion.cmake" -DVERSION=0.23.10 \
    -P tests/package/dependencies/version_file.cmake
  rm -rf "$out/oldest"
  "$out/cmake/cmake/data/bin/cmake" --preset release -B "$out/oldest" "-Dxtensor_DIR=$mock" \
    --log-level=NOTICE >"$out/oldest.txt" 2>&1
  grep -q "^xtensor_DIR.*=$mock" "$out/oldest/CMakeCache.txt"
  grep -q '^KINROM_TEST_PYTHON.*python3$' "$out/oldest/CMakeCache.txt"
}

# A zip of the source turns a symbolic link into a file of text.
check_links() {
  ! git ls-files --stage | grep '^120000'
}

if (($# == 1)); then
  result=FAILED
  trap 'echo "${checks[0]}: $result"' EXIT
  checks=("$1")
  "check_$1"
  result=passed
else
  (($# == 0)) || checks=("$@")
  printf '%s\n' "${checks[@]}" | xargs -P "$kinrom_jobs" -n 1 .ci/platforms.sh
fi
