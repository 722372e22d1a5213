#include "syntax/comments.hpp"

#include <algorithm>

namespace pavane {

std::size_t comment_size(std::string_view text) {
  if (ends_its_line(text)) return std::min(text.find('\n'), text.size());
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (!text.starts_with("(*")) return 0;
  std::size_t at = 2;
  for (int depth = 1; depth > 0 && at < text.size();) {
    const std::string_view rest = text.substr(at);
    const int step = rest.starts_with("(*)") ? 0 : rest.starts_with("(*") ? 1 : rest.starts_with("*)") ? -1 : 0;
    depth += step;
    at += step != 0 ? 2 : rest.starts_with("(*)") ? 3 : 1;
  }
  return at;
}

}  // namespace pavane
