#!/usr/bin/env bash
# Usage: tests/run.sh [CTEST_OPTION]...
# Installs what is missing, then builds and runs the tests. `-LE large` skips the full-size runs.
set -euo pipefail
# shellcheck source=cmake/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cmake/build.sh"

kinrom_setup tests
kinrom_test release tests "$@"
