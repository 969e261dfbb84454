#!/usr/bin/env bash
# Links two translation units that include every header, in opposite orders, with both compilers.
# A definition that lacks `inline` fails here.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

out=build/link
mkdir -p "$out"
files 'include/*.hpp' | tr '\0' '\n' | sed 's|^include/\(.*\)|#include <\1>|' >"$out/first.cpp"
{ tac "$out/first.cpp" && echo 'int main() {}'; } >"$out/second.cpp"

mapfile -t flags < <(strict_flags)
printf '%s\n' g++ clang++-16 | xargs -P "$kinrom_jobs" -I COMPILER \
  env COMPILER "${flags[@]}" -fopenmp "$out"/{first,second}.cpp -lhdf5_serial -lmpi -o "$out/COMPILER"
