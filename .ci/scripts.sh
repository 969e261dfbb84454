#!/usr/bin/env bash
# Lints the shell and Python files. The module's types need its own environment, so tests/run.sh
# checks those.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

status=0
files '*.sh' .ci/run | xargs -0 shellcheck --external-sources || status=1
files '*.py' | xargs -0 /usr/bin/python3 -m flake8 || status=1
files '*.py' ':!tests' ':!examples/python' ':!bench/studies.py' |
  xargs -0 /usr/bin/python3 -m mypy --strict || status=1
exit "$status"
