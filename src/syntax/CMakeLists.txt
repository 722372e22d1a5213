pavane_folder(syntax pavane_logic)
