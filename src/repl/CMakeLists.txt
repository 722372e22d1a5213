pkg_check_modules(EDIT REQUIRED IMPORTED_TARGET GLOBAL libedit)
pavane_folder(repl pavane_report PkgConfig::EDIT)
