#!/usr/bin/env bash
# Usage: examples/run.sh [NAME]
# Installs what is missing, builds one example, runs it in build/results/NAME and plots its figures.
set -euo pipefail
# shellcheck source=cmake/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cmake/build.sh"

examples='
study            the saturation of the Weibel instability, for four uncertain inputs (the default)
landau_2d        2D2V: an atlas scans the amplitude of nonlinear Landau damping
scan             an atlas for a scan of the two-stream drift, reduced against full
wide_scans       ten harder studies, each checked against full runs; some ten minutes of one core
two_stream       the two-stream study of the paper, reduced against full
landau           the weak Landau damping study of the paper
paper            every result figure of the paper, for both cases
first            the shortest program: a damping rate from the full model
strong_landau    nonlinear Landau damping, in the Sinc, Hermite and Legendre bases
bump_on_tail     a beam-driven wave, from an initial f(x, v)
ion_acoustic     mobile ions and large implicit steps, with iteration counts
weibel           1D2V with Maxwell: a reduced model scans the anisotropy
whistler         1D3V with Maxwell: growth and saturation of a whistler wave
orszag_tang      2D3V: a small Orszag-Tang vortex, with kinetic electrons and ions
echo             a plasma echo, from a ripple and a later pulse
keen             a driven KEEN wave: a check of convergence, and a scan of the drive
train_and_save   one program trains and saves a model, a second loads and runs it
cluster          3D3V: trains on runs over MPI ranks (RANKS, or 2), then queries on one core
custom_policies  a stencil and an integrator written outside the library
uncertainty      the saturated field energy for 1,000 uncertain drifts
feedback         a host code, in SI units, whose controller holds down the two-stream instability
downstream       a project of its own that uses the installed package'

usage() {
  echo "Usage: examples/run.sh [NAME]"
  echo "$examples"
}

is_example() {
  local known _
  while read -r known _; do
    [[ -n $known && $known == "$1" ]] && return 0
  done <<<"$examples"
  return 1
}

# run_programs PROGRAM...: builds them, then runs one after the other.
run_programs() {
  local program
  kinrom_build release "${@/#/example_}"
  for program in "$@"; do
    "$kinrom_root/build/release/examples/example_$program"
  done
}

# A project of its own, against an installed kinrom.
run_project() {
  kinrom_configure release
  cmake --install "$kinrom_root/build/release" --prefix "$PWD/install" >/dev/null
  cmake -S "$kinrom_root/examples/$name" -B build -G Ninja --log-level=NOTICE \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_PREFIX_PATH="$PWD/install" >/dev/null
  cmake --build build
  "build/$name"
}

# The variables let Open MPI run as root, as in a container, and on more ranks than cores.
run_cluster() {
  kinrom_setup mpi
  kinrom_build release example_cluster_train
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
    mpiexec -n "${RANKS:-2}" "$kinrom_root/build/release/examples/example_cluster_train"
  run_programs cluster_query
}

# Debian installs matplotlib for its own Python, which need not be the first on the PATH.
plot() {
  local python=/usr/bin/python3
  "$python" -c 'import matplotlib' 2>/dev/null || python=python3
  "$python" "$kinrom_root/examples/plot.py" "$name" "$PWD"
}

name=${1-study}
if [[ $name == -h || $name == --help ]]; then
  usage
  exit 0
elif (($# > 1)); then
  { echo "Give one name, not $#." && usage; } >&2
  exit 2
elif ! is_example "$name"; then
  { echo "There is no example '$name'." && usage; } >&2
  exit 2
fi

kinrom_setup examples
results=$kinrom_root/build/results/$name
mkdir -p "$results"
cd "$results"

case $name in
  first | custom_policies | wide_scans) run_programs "$name" ;;
  downstream) run_project ;;
  feedback)
    run_project
    plot
    ;;
  cluster) run_cluster ;;
  train_and_save)
    run_programs train_and_save load_and_run
    echo "The models are in $results"
    ;;
  *)
    run_programs "$name"
    plot
    ;;
esac
