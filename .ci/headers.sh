#!/usr/bin/env bash
# Usage: .ci/headers.sh [COMPILER [FLAG]...]
# Compiles each header alone. The default is Clang, the quicker; link.sh shows them all to GCC too.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

mapfile -t flags < <(strict_flags)
files 'include/*.hpp' | xargs -0 -P "$kinrom_jobs" -I HEADER \
  "${@:-clang++-16}" "${flags[@]}" -fsyntax-only -include HEADER -x c++ /dev/null
