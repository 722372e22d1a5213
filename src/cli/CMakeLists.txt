find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(pavane ${sources})
pavane_compile_settings(pavane)
target_link_libraries(pavane PRIVATE pavane_report $<TARGET_NAME_IF_EXISTS:pavane_codegen>
                                     $<TARGET_NAME_IF_EXISTS:pavane_repl> pavane_lsp CLI11::CLI11 spdlog::spdlog)

# A quarter of a check is spent in glibc's allocator. A sanitizer brings its own, and the library leaves the choice to
# its caller.
pkg_check_modules(JEMALLOC IMPORTED_TARGET jemalloc)
if(JEMALLOC_FOUND AND NOT PAVANE_FUZZ)
  target_link_libraries(pavane PRIVATE PkgConfig::JEMALLOC)
endif()
