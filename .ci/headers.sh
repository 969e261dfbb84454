#!/usr/bin/env bash
# Compiles each header alone with both compilers: GCC with OpenMP, Clang without.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

mapfile -t flags < <(strict_flags)
status=0
for compiler in 'g++ -fopenmp' clang++-16; do
  read -ra command <<<"$compiler"
  files 'include/*.hpp' | xargs -0 -P "$kinrom_jobs" -I HEADER \
    "${command[@]}" "${flags[@]}" -fsyntax-only -include HEADER -x c++ /dev/null || status=1
done
exit "$status"
