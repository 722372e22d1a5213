// A DOT file as Graphviz sees it: subgraphs, chains of edges and attribute defaults are already expanded.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "syntax/excerpt.hpp"

namespace pavane::ast {

// Null if the attribute is not set. A default is shared by all that it applies to.
using DotValue = std::shared_ptr<const Excerpt>;

struct DotNode {
  std::string name;
  ByteRange range;  // of its first mention
  DotValue rec;
  DotValue shape;  // which marks a local machine's final states
};

struct DotEdge {
  std::uint32_t source = 0;
  std::uint32_t target = 0;
  ByteRange range;
  DotValue label;
  DotValue origin;
};

struct DotGraph {
  SourcePointer file;
  std::string name;
  ByteRange range;  // of its heading
  DotValue roles;
  DotValue pragmas;
  DotValue network;
  DotValue declarations;
  DotValue properties;
  std::vector<DotNode> nodes;  // in order of first mention
  std::vector<DotEdge> edges;
  std::vector<Allowed> allowed;
};

}  // namespace pavane::ast
