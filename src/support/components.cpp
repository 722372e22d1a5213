#include "support/components.hpp"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>

namespace pavane {

std::vector<std::uint32_t> strong_components(std::size_t count, const std::vector<Arc>& arcs) {
  const boost::compressed_sparse_row_graph<> graph(boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(),
                                                   count);
  std::vector<std::uint32_t> components(count);
  boost::strong_components(graph,
                           boost::make_iterator_property_map(components.begin(), get(boost::vertex_index, graph)));
  return components;
}

}  // namespace pavane
