#!/usr/bin/env bash
# Usage: .ci/headers.sh [COMPILER]
# Compiles each header alone. The default is Clang, the quicker; link.sh shows them all to GCC too.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

compiler=${1-clang++-16}
mapfile -t flags < <(strict_flags)
out=build/headers/${compiler##*/}
mkdir -p "$out"
echo '#include <kinrom/detail/eigen.hpp>' >"$out/eigen.hpp"
printf '#include <kinrom/detail/%s.hpp>\n' eigen xtensor >"$out/both.hpp"
for name in eigen both; do
  "$compiler" "${flags[@]}" -x c++-header "$out/$name.hpp" -o "$out/$name.hpp.gch"
done

# Most of the time would go into Eigen and xtensor. A header that includes them gets them precompiled.
check() {
  local header=$1 needs precompiled=()
  shift
  needs=$("$@" -MM -include "$header" -x c++ /dev/null) || return
  # A header that only includes one other compiles if that one does, and is there.
  if (($(wc -l <"$header") == 1)) && grep -q '^#include <kinrom/' "$header"; then return; fi
  if [[ $needs == *kinrom/detail/eigen.hpp* ]]; then
    precompiled=(-include "$out/eigen.hpp")
    [[ $needs != *kinrom/detail/xtensor.hpp* ]] || precompiled=(-include "$out/both.hpp")
  fi
  echo "#include <${header#include/}>" | "$@" "${precompiled[@]}" -fsyntax-only -x c++ -
}
export -f check
export out
files 'include/*.hpp' |
  xargs -0 -P "$kinrom_jobs" -I HEADER bash -c 'check "$@"' check HEADER "$compiler" "${flags[@]}"
