# Install rules. The result holds no absolute path and nothing compiled, so it can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(kinrom_package_dir "${CMAKE_INSTALL_DATADIR}/cmake/kinrom")

install(DIRECTORY include/kinrom DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/kinrom")
install(TARGETS kinrom EXPORT kinromTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT kinromTargets NAMESPACE kinrom:: DESTINATION "${kinrom_package_dir}")

# Public names are permanent, so a later version serves a request for an earlier one.
write_basic_package_version_file(kinromConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(
  FILES
    cmake/eigen_version.cmake
    cmake/find_hdf5.cmake
    cmake/kinromConfig.cmake
    cmake/optional_parts.cmake
    "${PROJECT_BINARY_DIR}/kinromConfigVersion.cmake"
  DESTINATION "${kinrom_package_dir}")
