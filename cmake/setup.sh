#!/usr/bin/env bash
# Usage: cmake/setup.sh [core|tests|examples|mpi|bench|python|lint]...
# Makes the CMake presets visible, and installs the Debian packages that the groups lack (core is
# always included). Without apt it lists them. KINROM_SKIP_PACKAGES=1 leaves packages alone.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian package, the groups that need it, and how to recognise it on another system.
packages='
g++                core                  command  c++
cmake              core                  command  cmake
ninja-build        core                  command  ninja
libeigen3-dev      core                  header   eigen3/Eigen/Core
libxtensor-dev     core                  header   xtensor
doctest-dev        tests                 header   doctest/doctest.h
libhdf5-dev        tests,examples,bench,python header   hdf5.h
hdf5-tools         tests                 command  h5repack
libfftw3-dev       tests,bench           header   fftw3.h
libopenmpi-dev     tests,mpi             command  mpicxx
openmpi-bin        tests,mpi             command  mpiexec
python3-numpy      tests,examples,bench  python   numpy
python3-h5py       tests,examples        python   h5py
python3-matplotlib examples,bench              python   matplotlib
python3-scipy      bench                 python   scipy
python3-dev        python                command  python3
python3-venv       python                python   venv
libbenchmark-dev   bench                 header   benchmark/benchmark.h
libsundials-dev    bench                 header   kinsol/kinsol.h
git                tests,lint            command  git
flake8             lint                  command  flake8
mypy               lint                  command  mypy
shellcheck         lint                  command  shellcheck
g++-11             lint                  command  g++-11
g++-aarch64-linux-gnu lint               command  aarch64-linux-gnu-g++
qemu-user          lint                  command  qemu-aarch64
clang-16           lint                  command  clang++-16
clang-format-16    lint                  command  clang-format-16
clang-tidy-16      lint                  command  clang-tidy-16
libclang-rt-16-dev lint                  command  clang++-16
libomp-16-dev      lint                  command  clang++-16
'

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

has_header() {
  local prefix prefixes
  IFS=: read -ra prefixes <<<"/usr:/usr/local:/opt/homebrew:${CONDA_PREFIX:-}:${CMAKE_PREFIX_PATH:-}"
  for prefix in "${prefixes[@]}"; do
    [[ -n $prefix && -e $prefix/include/$1 ]] && return 0
  done
  return 1
}

# is_present PACKAGE KIND NAME
is_present() {
  if has_apt; then
    [[ $(dpkg-query --show --showformat='${db:Status-Status} ' "$1" 2>/dev/null) =~ (^| )installed ]]
    return
  fi
  case $2 in
    command) command -v "$3" >/dev/null ;;
    header) has_header "$3" ;;
    python) python3 -c "import $3" 2>/dev/null ;;
  esac
}

install_packages() {
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  local remedy="Install them, or set KINROM_SKIP_PACKAGES=1 to go on with what is there."
  has_apt || fail "These seem to be missing (Debian's names): $*" "$remedy"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "These packages are missing and there is no sudo: $*" "$remedy"
    as_root=(sudo "${as_root[@]}")
  fi
  echo "Installing $*"
  # One unreachable source fails the update, though the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq || echo "apt-get update failed; trying the lists at hand" >&2
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@" ||
    fail "These packages could not be installed: $*" "$remedy"
}

# CMake reads presets only from the top of the tree, and before 3.23 a file cannot include another.
expose_presets() {
  local file=$root/CMakeUserPresets.json
  [[ -e $file ]] || ln -sf cmake/presets.json "$file"
  [[ $file -ef $root/cmake/presets.json ]] || grep -q 'cmake/presets.json' "$file" ||
    fail "Add \"cmake/presets.json\" to \"include\" in $file."
}

wanted=core
for group in "$@"; do
  [[ $group =~ ^(core|tests|examples|mpi|bench|python|lint)$ ]] ||
    fail "Unknown group '$group'. The groups are core, tests, examples, mpi, bench, python and lint."
  wanted+="|$group"
done

expose_presets
[[ -z ${KINROM_SKIP_PACKAGES:-} ]] || exit 0

missing=()
while read -r package groups kind name; do
  if [[ $groups =~ $wanted ]] && ! is_present "$package" "$kind" "$name"; then
    missing+=("$package")
  fi
done <<<"$packages"
((${#missing[@]} == 0)) || install_packages "${missing[@]}"
