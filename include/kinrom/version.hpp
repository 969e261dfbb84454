// The library's version. The CMake project and the installed package read it from here.
#pragma once

// Macros, so that `#if` can test them.
// NOLINTBEGIN(modernize-macro-to-enum)
#define KINROM_VERSION_MAJOR 0
#define KINROM_VERSION_MINOR 2
#define KINROM_VERSION_PATCH 0
// NOLINTEND(modernize-macro-to-enum)

/// The version as one number: 1.2.3 is 10203.
#define KINROM_VERSION \
  (KINROM_VERSION_MAJOR * 10000 + KINROM_VERSION_MINOR * 100 + KINROM_VERSION_PATCH)
