pavane_folder(codegen pavane_projection pavane_report)

file(GLOB embedded CONFIGURE_DEPENDS runtime/*.ts templates/*.in)
add_custom_command(
  OUTPUT embedded_files.inc
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded_files.inc -P ${CMAKE_CURRENT_SOURCE_DIR}/Embed.cmake
  DEPENDS Embed.cmake ${embedded}
  COMMENT "Embedding the TypeScript runtime")
target_sources(pavane_codegen PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded_files.inc)
target_include_directories(pavane_codegen PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
