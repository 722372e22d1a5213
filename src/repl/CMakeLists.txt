pkg_check_modules(EDIT REQUIRED IMPORTED_TARGET GLOBAL libedit)
pavane_folder(repl pavane_report)
target_link_libraries(pavane_repl PRIVATE PkgConfig::EDIT)
