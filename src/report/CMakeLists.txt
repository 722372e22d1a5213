pavane_folder(report pavane_checks)
target_link_libraries(pavane_report PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(pavane_report PRIVATE PAVANE_VERSION="${PROJECT_VERSION}")
