# Settings that all of Pavane's own C++ shares.
function(pavane_compile_settings target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
                                              $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Werror=switch -Wno-missing-field-initializers
                                           $<$<BOOL:${PAVANE_WERROR}>:-Werror>)
  target_compile_definitions(${target} PRIVATE $<$<BOOL:${PAVANE_ASSERTIONS}>:PAVANE_ASSERTIONS>)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${PAVANE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# Makes the static library pavane_FOLDER from the sources in src/FOLDER. The other arguments are what it uses.
function(pavane_folder folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${folder}/*.cpp)
  add_library(pavane_${folder} STATIC ${sources})
  target_link_libraries(pavane_${folder} PUBLIC ${ARGN})
  pavane_compile_settings(pavane_${folder})
endfunction()

# A folder uses only those before it.
foreach(folder support logic syntax automaton solver semantics projection checks report codegen repl lsp library cli)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
