# Shared, so that a client needs neither the headers nor the link flags of Z3, ANTLR and the rest.
add_library(pavane_library SHARED library.cpp)
add_library(Pavane::pavane ALIAS pavane_library)
pavane_compile_settings(pavane_library)
target_link_libraries(pavane_library PRIVATE pavane_report)
target_link_options(pavane_library PRIVATE LINKER:--exclude-libs,ALL LINKER:--no-undefined)
target_compile_features(pavane_library INTERFACE cxx_std_17)
set_target_properties(pavane_library PROPERTIES OUTPUT_NAME pavane EXPORT_NAME pavane VERSION ${PROJECT_VERSION}
                                                SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
