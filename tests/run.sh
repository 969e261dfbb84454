#!/usr/bin/env bash
# Usage: tests/run.sh [CTEST_OPTION]...
# Installs what is missing, then builds and runs the tests: those of the library, and pytest, flake8
# and mypy for the Python module. With any option only the library's are run: `-LE large` skips the
# full-size runs too.
set -euo pipefail
# shellcheck source=cmake/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cmake/build.sh"

if (($# > 0)); then
  kinrom_setup tests
  kinrom_test release tests "$@"
  exit
fi

kinrom_setup tests python
status=0
kinrom_test release tests || status=1
"$kinrom_root/examples/python/run.sh" lint tests || status=1
exit "$status"
