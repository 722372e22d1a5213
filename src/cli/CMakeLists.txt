find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(pavane ${sources})
pavane_compile_settings(pavane)
target_link_libraries(pavane PRIVATE pavane_report $<TARGET_NAME_IF_EXISTS:pavane_codegen>
                                     $<TARGET_NAME_IF_EXISTS:pavane_repl> pavane_lsp CLI11::CLI11 spdlog::spdlog)
