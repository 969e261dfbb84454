# shellcheck shell=bash
# Sourced by the run scripts: set-up, build and test through the presets in cmake/presets.json.
# A preset's build tree is "$kinrom_root/build/PRESET".

kinrom_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
kinrom_jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

# kinrom_setup GROUP...: installs the packages of these groups.
kinrom_setup() {
  "$kinrom_root/cmake/setup.sh" "$@"
}

# kinrom_configure PRESET
kinrom_configure() {
  cmake -S "$kinrom_root" --preset "$1" --log-level=NOTICE >/dev/null
}

# kinrom_build PRESET TARGET...: configures and builds. FOLDER/all names every target of a folder.
kinrom_build() {
  kinrom_configure "$1" &&
    cmake --build "$kinrom_root/build/$1" --parallel "$kinrom_jobs" --target "${@:2}"
}

# kinrom_test PRESET FOLDER [CTEST_OPTION]...: builds a folder and runs its tests.
kinrom_test() {
  # Tests run side by side, so a waiting OpenMP thread must give up its core.
  kinrom_build "$1" "$2/all" &&
    OMP_WAIT_POLICY=passive ctest --test-dir "$kinrom_root/build/$1/$2" \
      --parallel "$kinrom_jobs" --output-on-failure --no-tests=error "${@:3}"
}
