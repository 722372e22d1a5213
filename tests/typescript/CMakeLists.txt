# The tests of generated TypeScript. The first installs npm's packages and generates the code that the others use.
function(pavane_typescript_test name)
  add_test(NAME typescript_${name} COMMAND ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/typescript)
  set_tests_properties(typescript_${name} PROPERTIES TIMEOUT 300 ENVIRONMENT "PAVANE=$<TARGET_FILE:pavane>")
  if(name STREQUAL "generate")
    set_tests_properties(typescript_${name} PROPERTIES FIXTURES_SETUP typescript)
  else()
    set_tests_properties(typescript_${name} PROPERTIES FIXTURES_REQUIRED typescript)
  endif()
endfunction()

add_executable(random_evaluations random_evaluations.cpp)
pavane_compile_settings(random_evaluations)
target_include_directories(random_evaluations PRIVATE ../unit)
target_link_libraries(random_evaluations PRIVATE pavane_codegen)

foreach(script generate typecheck eslint)
  pavane_typescript_test(${script} npm run --silent ${script})
endforeach()

file(GLOB modules CONFIGURE_DEPENDS *.test.ts)
foreach(module ${modules})
  cmake_path(GET module STEM name)
  pavane_typescript_test(${name} node --import tsx --test-reporter spec ${module})
endforeach()

pavane_typescript_test(vscode sh -c "cd ../editors/vscode && npm ci --ignore-scripts --no-audit --no-fund && npm test")
