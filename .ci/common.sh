# shellcheck shell=bash
# Sourced by the CI scripts, which assume Debian and run from the top of the tree.

# shellcheck source=cmake/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cmake/build.sh"
cd "$kinrom_root" || exit

# files PATHSPEC...: the project's files, committed or not, each ended by a NUL.
files() {
  local file
  git ls-files -z --cached --others --exclude-standard -- "$@" | while IFS= read -rd '' file; do
    [[ ! -f $file ]] || printf '%s\0' "$file"
  done
}

# Prints, one a line, the flags under which every header must compile.
strict_flags() {
  printf '%s\n' -std=c++20 -Wall -Wextra -Werror -pthread -Iinclude \
    -isystem/usr/include/{eigen3,hdf5/serial} "-isystem/usr/include/$(g++ -print-multiarch)/mpi" \
    -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX
}
