# The shared library, the man page, `cmake --install` and the Debian package.
if(EMSCRIPTEN)
  return()
endif()
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Only the C API is visible outside the shared library.
set_target_properties(superopt PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
add_library(library SHARED src/api/api.c)
target_link_libraries(library PRIVATE superopt)
target_include_directories(library INTERFACE
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
set_target_properties(library PROPERTIES
  OUTPUT_NAME wasm-superopt VERSION ${PROJECT_VERSION} SOVERSION 0)

# The man page comes from the command's own help.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT wasm-superopt.1
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/scripts/man-page.sh" $<TARGET_FILE:wasm-superopt>
      > wasm-superopt.1
    DEPENDS wasm-superopt scripts/man-page.sh)
  add_custom_target(man_page ALL DEPENDS wasm-superopt.1)
  install(FILES "${CMAKE_BINARY_DIR}/wasm-superopt.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()

set(config_directory "${CMAKE_INSTALL_LIBDIR}/cmake/wasm-superopt")
write_basic_package_version_file(wasm-superopt-config-version.cmake COMPATIBILITY SameMajorVersion)
file(RELATIVE_PATH include_from_pkgconfig
  "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/package/wasm-superopt.pc.in wasm-superopt.pc @ONLY)

install(TARGETS wasm-superopt library EXPORT wasm-superopt-targets)
install(EXPORT wasm-superopt-targets NAMESPACE wasm-superopt:: DESTINATION "${config_directory}")
install(FILES cmake/package/wasm-superopt-config.cmake examples/cmake/WasmSuperopt.cmake
  "${CMAKE_BINARY_DIR}/wasm-superopt-config-version.cmake" DESTINATION "${config_directory}")
install(FILES "${CMAKE_BINARY_DIR}/wasm-superopt.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(PROGRAMS examples/wasm-opt-shim/wasm-opt
  DESTINATION "${CMAKE_INSTALL_LIBEXECDIR}/wasm-superopt")
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY share/ TYPE DATA USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The wasm-superopt project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "WebAssembly superoptimizer")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Makes a WebAssembly module smaller or faster, with rewrites that are proved.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS wabt)
include(CPack)
