// The character entities that Graphviz decodes in a label: &lt; &#60; &#x3C;
#pragma once

#include <optional>
#include <string_view>

namespace pavane {

struct Entity {
  char32_t code = 0;
  std::size_t size = 0;  // as written
};

std::optional<Entity> leading_entity(std::string_view text);

}  // namespace pavane
