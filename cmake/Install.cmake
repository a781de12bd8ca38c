include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_DATADIR}/cmake/ravine")
# Releases only add to the interface, so any later version will do.
write_basic_package_version_file(ravineConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)

# A relative path keeps the file right under `cmake --install --prefix`.
file(RELATIVE_PATH pkgconfig_to_include "${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/ravine.pc.in ravine.pc @ONLY)

install(DIRECTORY include/ravine TYPE INCLUDE)
install(TARGETS ravine EXPORT ravineTargets)
install(EXPORT ravineTargets NAMESPACE ravine:: DESTINATION "${package_dir}")
install(FILES cmake/ravineConfig.cmake cmake/FindEigenForRavine.cmake cmake/ravineCoin.cmake
              cmake/ravineMpi.cmake cmake/ravineXml.cmake cmake/ravineCompiled.cmake
              "${PROJECT_BINARY_DIR}/ravineConfigVersion.cmake" DESTINATION "${package_dir}")
install(DIRECTORY cmake/compiled DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/ravine.pc" DESTINATION "${CMAKE_INSTALL_DATADIR}/pkgconfig")
install(FILES LICENSE TYPE DOC)
