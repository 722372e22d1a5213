pavane_folder(logic pavane_support PkgConfig::GMP)
