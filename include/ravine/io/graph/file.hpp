#pragma once

#include <array>
#include <optional>
#include <ravine/core/graph.hpp>
#include <ravine/io/note.hpp>
#include <ravine/io/text/decode.hpp>
#include <string>
#include <string_view>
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
  adjacency_list,  ///< a vertex and its neighbours on each line
  gml,
  pajek,
  graphml,  ///< needs the target ravine::xml
};

/// The enumerator's name.
constexpr std::string_view to_string(GraphFormat format) {
  constexpr std::array<std::string_view, 11> names{
      "detect", "dimacs",        "dimacs_binary",  "edge_list", "counted_edge_list",
      "metis",  "matrix_market", "adjacency_list", "gml",       "pajek",
      "graphml"};
  return names.at(static_cast<std::size_t>(format));
}

struct GraphOptions {
  GraphFormat format = GraphFormat::detect;
  CodePage code_page = CodePage::guess;
  /// Whether an edge list has a row of titles. Unset, the file decides.
  std::optional<bool> header = std::nullopt;
  /// An edge list's two columns of vertices, by their titles or their numbers from 1.
  std::vector<std::string> columns = {};
  /// What starts a comment line; "" for nothing. Unset, it is #, % or //.
  std::optional<std::string> comment = std::nullopt;
};

struct GraphFile {
  Graph graph;
  /// For each vertex, its name or number in the file.
  std::vector<std::string> labels;
  /// What the file was read as.
  GraphFormat format = GraphFormat::detect;
  /// What was guessed, skipped or dropped.
  Notes notes = {};
};

}  // namespace ravine::io
