// From text to trees. Each function logs its errors and then returns nothing. All may run on several threads at once.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "syntax/ast.hpp"
#include "syntax/diagnostic_log.hpp"
#include "syntax/dot_graph.hpp"
#include "syntax/excerpt.hpp"

namespace pavane {

// By its first word, or else by its extension.
bool is_dot(const SourceFile& file);
// Whether Scribble opens with a statement, and not with a declaration.
bool is_bare_local(const SourcePointer& file);
// Whether a search of a folder takes the file.
bool has_protocol_extension(const std::filesystem::path& path);

std::optional<ast::Module> parse_scribble(const Excerpt& text, DiagnosticLog& log);
// A local protocol that has no header, with the one that is given.
std::optional<ast::Module> parse_bare_local(const SourcePointer& file, ast::Protocol header, DiagnosticLog& log);
std::optional<ast::DotGraph> parse_dot(const SourcePointer& file, DiagnosticLog& log);

std::optional<ast::EdgeLabel> parse_edge_label(const Excerpt& text, DiagnosticLog& log);
std::optional<ast::LoopLabel> parse_loop_label(const Excerpt& text, DiagnosticLog& log);
std::optional<std::vector<ast::Name>> parse_name_list(const Excerpt& text, DiagnosticLog& log);
std::optional<std::vector<ast::Property>> parse_properties(const Excerpt& text, DiagnosticLog& log);

// What follows a property's name.
std::optional<ast::Property> parse_pattern(const Excerpt& text, DiagnosticLog& log);
std::optional<ast::Expression> parse_expression(const Excerpt& text, DiagnosticLog& log);
std::optional<std::vector<ast::Binding>> parse_bindings(const Excerpt& text, DiagnosticLog& log);

}  // namespace pavane
