# A script that writes FILE, for a package of this VERSION that serves only its own major version.
include(CMakePackageConfigHelpers)
write_basic_package_version_file("${FILE}"
  VERSION ${VERSION} COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
