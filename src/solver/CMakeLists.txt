pavane_folder(solver pavane_automaton PkgConfig::Z3)
