# Generates the parsers in grammar/ and compiles them into the library pavane_grammar.

find_program(ANTLR4_TOOL NAMES antlr4 antlr)
find_package(antlr4-runtime CONFIG QUIET)
find_library(UUID_LIBRARY uuid)
if(NOT ANTLR4_TOOL OR NOT antlr4-runtime_FOUND OR NOT UUID_LIBRARY)
  message(FATAL_ERROR "Pavane needs the ANTLR 4 tool and its C++ runtime. "
                      "On Debian 12: apt-get install antlr4 libantlr4-runtime-dev uuid-dev")
endif()

# Generated code and the runtime agree from 4.7 to 4.9; 4.10 changed both the tables and the interface.
if(NOT ANTLR4_TOOL STREQUAL "${ANTLR4_CHECKED_TOOL}")
  execute_process(COMMAND ${ANTLR4_TOOL} OUTPUT_VARIABLE banner ERROR_VARIABLE banner)
  if(NOT banner MATCHES "Version ([0-9]+\\.[0-9]+(\\.[0-9]+)?)")
    message(FATAL_ERROR "${ANTLR4_TOOL} does not run (it needs Java). It said: ${banner}")
  endif()
  set(ANTLR4_TOOL_VERSION ${CMAKE_MATCH_1} CACHE INTERNAL "")
  set(ANTLR4_CHECKED_TOOL ${ANTLR4_TOOL} CACHE INTERNAL "")
endif()
if(ANTLR4_TOOL_VERSION VERSION_LESS 4.7.2 OR ANTLR4_TOOL_VERSION VERSION_GREATER_EQUAL 4.10
   OR NOT ANTLR_VERSION MATCHES "^4\\.9")
  unset(ANTLR4_CHECKED_TOOL CACHE)
  message(FATAL_ERROR "The ANTLR tool (${ANTLR4_TOOL_VERSION}, ${ANTLR4_TOOL}) and its C++ runtime (${ANTLR_VERSION}) "
                      "do not match: Pavane needs a tool from 4.7.2 to 4.9 and the 4.9 runtime, as Debian 12's "
                      "antlr4 and libantlr4-runtime-dev are. Choose others with -DANTLR4_TOOL=PROGRAM and "
                      "-Dantlr4-runtime_DIR=FOLDER.")
endif()

block()
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
  set(classes ScribbleLexer ScribbleParser DotLexer DotParser)
  list(TRANSFORM classes PREPEND ${generated}/)
  list(TRANSFORM classes APPEND .cpp OUTPUT_VARIABLE sources)
  list(TRANSFORM classes APPEND .h OUTPUT_VARIABLE headers)
  file(GLOB grammars CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/grammar/*.g4)
  add_custom_command(
    OUTPUT ${sources} ${headers}
    COMMAND ${ANTLR4_TOOL} -Dlanguage=Cpp -encoding UTF-8 -Werror -no-listener -package pavane_grammar -o ${generated}
            ScribbleLexer.g4 ScribbleParser.g4 Dot.g4
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/grammar
    DEPENDS ${grammars}
    COMMENT "Generating the parsers"
    VERBATIM)

  # Clang rejects one header of the runtime, which no parser needs. This copy of the main header is found first.
  file(READ ${ANTLR4_INCLUDE_DIR}/antlr4-runtime.h main_header)
  string(REPLACE "#include \"misc/InterpreterDataReader.h\"" "" main_header "${main_header}")
  file(CONFIGURE OUTPUT ${generated}/antlr4-runtime.h CONTENT "${main_header}" @ONLY)

  add_library(pavane_grammar STATIC ${sources})
  target_include_directories(pavane_grammar SYSTEM PUBLIC ${generated} ${ANTLR4_INCLUDE_DIR})
  # The generated code assigns u8"" literals to std::string.
  target_compile_options(pavane_grammar PRIVATE -w -fno-char8_t)
  # Programs take the static runtime, since loading the shared one takes longer than reading a small file. A shared
  # library cannot: the archive is not position-independent.
  foreach(kind static shared)
    get_target_property(configurations antlr4_${kind} IMPORTED_CONFIGURATIONS)
    list(GET configurations 0 configuration)
    get_target_property(${kind}_runtime antlr4_${kind} IMPORTED_LOCATION_${configuration})
  endforeach()
  set(for_library $<STREQUAL:$<TARGET_PROPERTY:TYPE>,SHARED_LIBRARY>)
  target_link_libraries(pavane_grammar INTERFACE $<IF:${for_library},${shared_runtime},${static_runtime}> ${UUID_LIBRARY})
endblock()
