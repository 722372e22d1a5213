find_package(GTest REQUIRED)

# Each folder of tests/unit is a GoogleTest program for the folder of src with the same name.
file(GLOB unit_folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*)
foreach(folder ${unit_folders})
  file(GLOB sources CONFIGURE_DEPENDS unit/${folder}/*.cpp)
  if(sources)
    add_executable(test_${folder} ${sources})
    pavane_compile_settings(test_${folder})
    # Unoptimised: assertion macros are slow to compile, and the code under test is in the libraries.
    target_compile_options(test_${folder} PRIVATE -O0)
    target_include_directories(test_${folder} PRIVATE unit)
    target_compile_definitions(test_${folder} PRIVATE PAVANE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_link_libraries(test_${folder} PRIVATE pavane_${folder} GTest::gmock GTest::gtest_main)
    add_test(NAME unit_${folder} COMMAND test_${folder})
  endif()
endforeach()

# Each test_*.py is a unittest module that runs the real program. Debian's packages are for the system's Python.
find_program(PAVANE_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB modules CONFIGURE_DEPENDS */test_*.py)
foreach(module ${modules})
  cmake_path(GET module STEM name)
  cmake_path(GET module PARENT_PATH folder)
  string(REGEX REPLACE "^test_" "" test ${name})
  add_test(NAME ${test} COMMAND ${PAVANE_PYTHON} -B -m unittest -v ${name} WORKING_DIRECTORY ${folder})
  set_tests_properties(${test} PROPERTIES TIMEOUT 600 ENVIRONMENT
                                          "PAVANE=$<TARGET_FILE:pavane>;PAVANE_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

add_subdirectory(typescript)

# The install test builds this client against the installed library. Here it is only compiled, for the linters.
add_library(library_client OBJECT e2e/client/client.cpp)
pavane_compile_settings(library_client)
