#!/usr/bin/env bash
# Usage: bench/run.sh [--quick] [--keep-models] [SECTION]...
# Installs what is missing, builds and runs the benchmarks, and prints them as Markdown. Progress
# goes to standard error. --help lists the sections.
set -euo pipefail
# shellcheck source=cmake/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cmake/build.sh"

report() {
  PYTHONPATH=$kinrom_root/bench /usr/bin/python3 -B -m report --build "$kinrom_root/build/bench" "$@"
}

kinrom_setup bench >&2
programs=$(report --programs "$@")
if [[ $programs != bench_* ]]; then # it is the help text
  echo "$programs"
  exit
fi
read -ra targets <<<"$programs"
kinrom_build bench "${targets[@]}" >&2
report "$@"
