# What `cmake --install` copies, the Debian package that `cpack` makes of it, and the self-contained bundles.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DOCDIR ${CMAKE_INSTALL_DATAROOTDIR}/doc/pavane)

install(TARGETS pavane)
install(TARGETS pavane_library EXPORT Pavane INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/pavane TYPE INCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs protocols DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Pavane)
write_basic_package_version_file(PavaneConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT Pavane NAMESPACE Pavane:: FILE PavaneConfig.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/PavaneConfigVersion.cmake DESTINATION ${package_folder})

# The program prints its own man page and completions, so they cannot fall behind its options.
add_custom_command(
  OUTPUT pavane.1.gz pavane.bash _pavane pavane.fish
  COMMAND pavane manual > pavane.1
  COMMAND gzip -9nf pavane.1
  COMMAND pavane completion bash > pavane.bash
  COMMAND pavane completion zsh > _pavane
  COMMAND pavane completion fish > pavane.fish
  DEPENDS pavane
  COMMENT "Writing the man page and the shell completions")
add_custom_target(manual ALL DEPENDS pavane.1.gz)
set(data ${CMAKE_INSTALL_DATAROOTDIR})
install(FILES ${PROJECT_BINARY_DIR}/pavane.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/pavane.bash DESTINATION ${data}/bash-completion/completions RENAME pavane)
install(FILES ${PROJECT_BINARY_DIR}/pavane.fish DESTINATION ${data}/fish/vendor_completions.d)
# Debian's zsh looks in one folder under /usr and in another under /usr/local.
install(CODE "
  set(folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES \"(^|/)usr/?$\")
    set(folder vendor-completions)
  endif()
  file(INSTALL \"${PROJECT_BINARY_DIR}/_pavane\" DESTINATION \"\${CMAKE_INSTALL_PREFIX}/${data}/zsh/\${folder}\")")

add_executable(pavane_launcher packaging/launcher.cpp)
pavane_compile_settings(pavane_launcher)
target_link_options(pavane_launcher PRIVATE -static)
set_target_properties(pavane_launcher PROPERTIES EXCLUDE_FROM_ALL ${PAVANE_FUZZ})
add_custom_target(bundle COMMAND ${PROJECT_SOURCE_DIR}/packaging/bundle ${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR} VERBATIM)
add_dependencies(bundle pavane pavane_launcher manual)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_NAME pavane)
set(CPACK_PACKAGE_CONTACT "Pavane maintainers" CACHE STRING "The Maintainer field of the Debian package")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "verifier for message-passing protocols with contracts")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Pavane proves that the roles of a protocol, written in refined Scribble or
as an automaton in DOT, can implement it and keep its assertions. Where they
cannot, it shows a run with concrete values. This package has the program and
the C++ library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "nodejs, npm")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
