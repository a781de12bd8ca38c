#pragma once

#include <ravine/core/graph.hpp>
#include <ravine/io/text.hpp>
#include <string>
#include <vector>

namespace ravine::io {

enum class GraphFormat {
  detect,
  dimacs,
  dimacs_binary,
  edge_list,
  counted_edge_list,  ///< an edge list whose first line has the counts of vertices and edges
  metis,
  matrix_market,
};

struct GraphOptions {
  GraphFormat format = GraphFormat::detect;
  CodePage code_page = CodePage::guess;
};

struct GraphFile {
  Graph graph;
  /// For each vertex, its name or number in the file.
  std::vector<std::string> labels;
  /// What the file was read as.
  GraphFormat format = GraphFormat::detect;
};

}  // namespace ravine::io
