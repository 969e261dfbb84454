#!/usr/bin/env bash
# Usage: tests/package/run.sh [ROUTE]...
# Builds and runs examples/downstream outside the checkout, through each way of getting kinrom.
# The last two routes try the search for Eigen and for HDF5.
set -euo pipefail
# shellcheck source=cmake/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../cmake/build.sh"

routes=(install components fetch subdirectory bare archive eigen hdf5)
without_optional=("-DCMAKE_DISABLE_FIND_PACKAGE_"{HDF5,MPI,OpenMP}"=ON")
unset CXXFLAGS CMAKE_BUILD_TYPE # unoptimised, and every flag seen comes from kinrom

fail() {
  echo "$*" >&2
  exit 1
}

copy_sources() {
  mkdir -p "$1"
  cp -R "$kinrom_root"/{CMakeLists.txt,LICENSE,cmake,examples,include,tests} "$1"
}

# Leaves an archive, and an install that has been moved, with no source or build tree behind them.
make_packages() {
  copy_sources "$scratch/origin"
  cmake -S "$scratch/origin" -B "$scratch/origin/build" -G Ninja
  cmake --build "$scratch/origin/build" | grep 'no work to do' || fail "A plain build compiles."
  cmake --install "$scratch/origin/build" --prefix "$scratch/origin/prefix"
  (cd "$scratch/origin/build" && cpack)
  mv "$scratch/origin/prefix" "$prefix"
  mv "$scratch"/origin/build/kinrom-*.tar.gz "$scratch/kinrom.tar.gz"
  rm -rf "$scratch/origin"
}

# configure PROJECT [CMAKE_OPTION]...: a consumer in the current folder, which must inherit nothing.
configure() {
  cp "$kinrom_root"/{"$1/CMakeLists.txt",examples/downstream/main.cpp,tests/package/*.cpp} .
  rm -rf build
  cmake -S . -B build -G Ninja -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:2}"
  if grep -E ' -(W|m|O|DNDEBUG)' build/compile_commands.json; then
    fail "The consumer inherited a warning, architecture or optimisation flag."
  fi
  if grep '"file"' build/compile_commands.json | grep -vF "-e$PWD/"{main,optional_parts}.cpp; then
    fail "The consumer compiles kinrom's own programs."
  fi
  ctest --test-dir build --show-only | grep 'Total Tests: 0' || fail "The consumer inherited tests."
}

build_and_run() {
  cmake --build build --parallel 1 --target "$@"
  local program
  for program in "$@"; do "build/$program"; done
}

expect_openmp() {
  grep -q -e -fopenmp build/compile_commands.json || fail "OpenMP was not passed on."
}

expect_core_only() {
  if grep -E -e '-fopenmp|/hdf5/|libhdf5|libmpi|SKIP_MPICXX' build/build.ninja; then
    fail "A disabled dependency reached the consumer."
  fi
}

route_install() {
  configure examples/downstream "-DCMAKE_PREFIX_PATH=$prefix" -DKINROM_OPENMP=OFF
  expect_core_only
  configure examples/downstream "-DCMAKE_PREFIX_PATH=$prefix"
  expect_openmp
  build_and_run downstream
}

route_components() {
  configure tests/package/components "-DCMAKE_PREFIX_PATH=$prefix"
  build_and_run downstream optional_parts
  if cmake -B build -DCMAKE_DISABLE_FIND_PACKAGE_HDF5=ON >refusal.log 2>&1; then
    fail "A required component was missing, and find_package succeeded."
  fi
  grep "component 'hdf5'" refusal.log || fail "The refusal does not name the component."
}

route_fetch() {
  copy_sources remote
  git -C remote init --quiet --initial-branch=main
  git -C remote add .
  git -C remote -c user.name=kinrom -c user.email= -c commit.gpgsign=false commit --quiet -m Copy
  configure tests/package/fetch "-DKINROM_URL=file://$PWD/remote"
  expect_openmp
  build_and_run downstream optional_parts
}

route_subdirectory() {
  copy_sources kinrom
  configure tests/package/subdirectory
  build_and_run optional_parts
  configure tests/package/subdirectory "${without_optional[@]}"
  expect_core_only
  build_and_run downstream
}

route_bare() {
  "${CXX:-c++}" -std=c++20 -pthread -I "$kinrom_root/include" -I /usr/include/eigen3 \
    "$kinrom_root/examples/downstream/main.cpp" -o downstream
  ./downstream
}

route_archive() {
  mkdir unpacked
  tar -xzf "$scratch/kinrom.tar.gz" -C unpacked --strip-components=1
  configure examples/downstream "-DCMAKE_PREFIX_PATH=$PWD/unpacked" "${without_optional[@]}"
  expect_core_only
  build_and_run downstream
}

# find_dependencies [CMAKE_OPTION]...: configures a project that prints what kinrom has found.
find_dependencies() {
  rm -f build/CMakeCache.txt
  cmake -S "$kinrom_root/tests/package/dependencies" -B build -G Ninja --no-warn-unused-cli \
    "-Dkinrom_ROOT=$prefix" -DCMAKE_DISABLE_FIND_PACKAGE_{MPI,OpenMP}=ON "$@" | tee found.log
}

expect_found() {
  grep -qF -e "$1" found.log || fail "Expected to find $1."
}

# mock_eigen VERSION: a package that, like Eigen's own, serves only its major version.
mock_eigen() {
  local folder=$PWD/eigen-$1/share/eigen3/cmake
  mkdir -p "$folder"
  echo 'add_library(Eigen3::Eigen INTERFACE IMPORTED)' >"$folder/Eigen3Config.cmake"
  cmake "-DFILE=$folder/Eigen3ConfigVersion.cmake" "-DVERSION=$1" \
    -P "$kinrom_root/tests/package/dependencies/version_file.cmake"
}

route_eigen() {
  mock_eigen 3.3.9
  mock_eigen 5.0.1
  find_dependencies "-DCMAKE_PREFIX_PATH=$PWD/eigen-3.3.9;$PWD/eigen-5.0.1"
  expect_found "Eigen 5.0.1"
  find_dependencies "-DEigen3_DIR=$PWD/eigen-5.0.1/share/eigen3/cmake"
  expect_found "Eigen 5.0.1"
  find_dependencies "-DCMAKE_PREFIX_PATH=$PWD/eigen-3.3.9"
  ! grep -q "Eigen 3.3" found.log || fail "An Eigen that is too old was taken."
  cmake -S "$kinrom_root" -B own "-DEigen3_ROOT=$PWD/eigen-5.0.1"
  grep -q "^Eigen3_DIR.*eigen-5.0.1" own/CMakeCache.txt || fail "kinrom's own build skips Eigen 5."
}

route_hdf5() {
  local place
  for place in root other; do
    mkdir -p "$place"/{include,lib}
    touch "$place"/{include/hdf5.h,lib/libhdf5.so}
  done
  find_dependencies "-DHDF5_ROOT=$PWD/root" "-DCMAKE_PREFIX_PATH=$PWD/other"
  expect_found "HDF5 $PWD/root/include $PWD/root/lib/libhdf5.so"
  HDF5_ROOT=$PWD/root CMAKE_PREFIX_PATH=$PWD/other find_dependencies
  expect_found "HDF5 $PWD/root/include $PWD/root/lib/libhdf5.so"
  find_dependencies -DHDF5_USE_STATIC_LIBRARIES=ON
  grep -q "^-- HDF5 .*[.]a$" found.log || fail "Expected a static HDF5."
  build_and_run c_api
  for place in before after; do
    find_dependencies "-DOWN_HDF5=$place"
    build_and_run cxx_api
  done
}

for route in "$@"; do
  declare -F "route_$route" >/dev/null || fail "Unknown route '$route'. The routes are ${routes[*]}."
done
(($# == 0)) || routes=("$@")

kinrom_setup tests
scratch=$(mktemp -d "${TMPDIR:-/tmp}/kinrom package.XXXXXX")
trap 'wait; rm -rf "$scratch"' EXIT
prefix="$scratch/moved prefix"
make_packages >/dev/null

for route in "${routes[@]}"; do
  while (($(jobs -pr | wc -l) >= kinrom_jobs)); do wait -n || true; done
  mkdir "$scratch/$route"
  (
    cd "$scratch/$route"
    "route_$route"
    touch passed
  ) >"$scratch/$route/log" 2>&1 &
done
wait

status=0
for route in "${routes[@]}"; do
  if [[ -e $scratch/$route/passed ]]; then
    echo "$route: passed"
  else
    cat "$scratch/$route/log"
    echo "$route: FAILED"
    status=1
  fi
done
((status == 0))
