pavane_folder(lsp pavane_report nlohmann_json::nlohmann_json)
