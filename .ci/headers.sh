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

# Most of the time would go into what many headers share. So each gets, precompiled, the last of
# these that it includes anyway.
shared="detail/eigen problem/plasma model/model_data dynamics/transport study/runner
  dynamics/split/stepper rom study/atlas_candidates"

precompile() {
  local stub=$out/${1//\//_}.hpp options=(-x c++-header)
  echo "#include <kinrom/$1.hpp>" >"$stub"
  [[ $2 != *clang* ]] || options+=(-fpch-instantiate-templates)
  "${@:2}" "${options[@]}" "$stub" -o "$stub.gch"
}

check() {
  local header=$1 name needs precompiled=()
  shift
  needs=$("$@" -MM -include "$header" -x c++ /dev/null) || return
  # A header that only includes one other compiles if that one does, and is there.
  if (($(wc -l <"$header") == 1)) && grep -q '^#include <kinrom/' "$header"; then return; fi
  for name in $shared; do
    [[ $needs != *kinrom/$name.hpp* ]] || precompiled=(-include "$out/${name//\//_}.hpp")
  done
  echo "#include <${header#include/}>" | "$@" "${precompiled[@]}" -fsyntax-only -x c++ -
}

# for_each FUNCTION: calls it, on all cores, with each word of the input and the compiler's command.
for_each() {
  xargs -0 -P "$kinrom_jobs" -I WORD bash -c '"$@"' "$1" "$1" WORD "$compiler" "${flags[@]}"
}

export -f precompile check
export out shared
for name in $shared; do printf '%s\0' "$name"; done | for_each precompile
files 'include/*.hpp' | for_each check
