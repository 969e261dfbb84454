#!/usr/bin/env bash
# Usage: examples/python/run.sh [tools|lint|wheel|tests|examples|bench|studies|carried|portable]...
# Builds the module as a wheel, installs it in build/python/venv, and uses it from a folder outside
# the checkout. The default is `lint tests examples`. Only what has changed is compiled again.
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=cmake/build.sh
source "$here/../../cmake/build.sh"
build=$kinrom_root/build/python
python=$build/venv/bin/python
export PIP_DISABLE_PIP_VERSION_CHECK=1 CMAKE_BUILD_PARALLEL_LEVEL=$kinrom_jobs

step_tools() {
  cmp -s "$here/requirements-dev.txt" "$build/venv/requirements-dev.txt" && return
  kinrom_setup python
  local base=/usr/bin/python3 # the one that the packages are for
  command -v dpkg-query >/dev/null || base=python3
  "${KINROM_PYTHON:-$base}" -m venv --clear "$build/venv"
  "$python" -m pip install --quiet --no-compile --requirement "$here/requirements-dev.txt"
  cp "$here/requirements-dev.txt" "$build/venv"
}

step_lint() {
  need tools
  (cd "$kinrom_root" && "$python" -m flake8 "$here" &&
    "$python" -m mypy --cache-dir "$build/mypy" "$here"/{src/kinrom,*.py,bench/*.py} \
      bench/studies.py)
}

step_wheel() {
  need tools
  rm -f "$build"/kinrom-*.whl
  "$python" -m pip wheel --verbose --no-build-isolation --no-deps --wheel-dir "$build" "$here" \
    --config-settings=build-dir="$build/cmake" --config-settings=logging.level=ERROR \
    --config-settings=cmake.define.CMAKE_COMPILE_WARNING_AS_ERROR="${KINROM_WERROR:-OFF}"
  "$python" -m pip install --quiet --no-deps --force-reinstall "$build"/kinrom-*.whl
}

step_tests() {
  need wheel
  local pytest=("$python" -m pytest -q -p no:cacheprovider) status=0
  local against_cpp=$here/tests/test_against_cpp.py
  cmake --build "$build/cmake" --target reference & # on the core that the other tests leave idle
  OMP_WAIT_POLICY=passive "${pytest[@]}" --ignore "$against_cpp" "$here/tests" || status=1
  wait $!
  KINROM_REFERENCE=$build/cmake/reference "${pytest[@]}" "$against_cpp"
  ((status == 0))
}

step_examples() {
  need wheel
  cp "$here"/{first,scan,study,inverse}.py .
  "$python" first.py | grep -E 'omega = 1\.41[56][0-9], gamma = -0\.153[0-9]' # theory's
  "$python" scan.py | grep -E 'gamma = -0\.15[2-5]'
  "$python" study.py | grep -A1 'it has met its target>'
  "$python" inverse.py
  mv scan.png "$build"
  echo "The plot is $build/scan.png"
}

step_bench() {
  need wheel
  cmake --build "$build/cmake" --target query
  "$python" "$here/bench/query.py" "$build/cmake/query"
}

# carry_hdf5 WHEEL: puts a copy that carries HDF5 into ./repaired, and tries it in a new environment
# that has no compiler on its PATH.
carry_hdf5() {
  rm -rf repaired clean
  PATH=$build/venv/bin:$PATH auditwheel repair --wheel-dir repaired "$1"
  "$python" -m venv clean
  clean/bin/python -m pip install --quiet --no-compile --only-binary=:all: repaired/*.whl
  env -i PATH="$PWD/clean/bin" python "$here/tests/try_wheel.py"
}

# All of `portable` but its builds for other processors.
step_carried() {
  need wheel
  carry_hdf5 "$build"/kinrom-*.whl
}

# A wheel for other machines, with HDF5 and a build for each vector width.
step_portable() {
  need tools
  KINROM_ARCH=${KINROM_ARCH:-x86-64 x86-64-v3 x86-64-v4} "$python" -m pip wheel --no-build-isolation \
    --no-deps --wheel-dir bare "$here" --config-settings=build-dir="$build/portable/cmake"
  carry_hdf5 bare/*.whl
  mv repaired/*.whl "$build/portable"
  echo "The wheel is in $build/portable"
}

step_studies() {
  need wheel
  for part in promise mean main comparison; do
    OMP_NUM_THREADS=1 "$python" "$kinrom_root/bench/studies.py" "$part"
  done
}

done_steps=" "
need() {
  [[ $done_steps != *" $1 "* ]] || return 0
  done_steps+="$1 "
  "step_$1"
}

(($# > 0)) || set -- lint tests examples
for step in "$@"; do
  if ! declare -F "step_$step" >/dev/null; then
    echo "Unknown step '$step'. The steps are tools, lint, wheel, tests, examples, bench, studies, carried and portable." >&2
    exit 2
  fi
done

outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
cd "$outside"
for step in "$@"; do need "$step"; done
