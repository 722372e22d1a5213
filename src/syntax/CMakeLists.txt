include(${PROJECT_SOURCE_DIR}/cmake/Antlr.cmake)

pavane_folder(syntax pavane_logic)
target_link_libraries(pavane_syntax PRIVATE pavane_grammar)
