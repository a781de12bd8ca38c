#pragma once

#include <optional>
#include <ravine/io/graph/lookalikes.hpp>
#include <ravine/io/graph/vertex_names.hpp>
#include <utility>

// Each line has a vertex and then its neighbours, as NetworkX writes them.
namespace ravine::detail::graph_io {

inline io::GraphFile parse_adjacency_list(Lines lines) {
  refuse_punctuation(lines);
  NameTable names;
  Edges edges;
  while (lines.next_data()) {
    const int from = names.add(lines.word());
    while (!lines.at_end() && !lines.is_comment())
      edges.emplace_back(from, names.add(lines.word()));
  }
  if (names.count() == 0) lines.fail("expected a graph, got no vertex");
  return from_names(names, edges, io::GraphFormat::adjacency_list);
}

/// The names that start the lines, if no two do alike and one of the first lines has three words.
inline std::optional<NameTable> distinct_heads(Lines lines) {
  NameTable heads;
  bool is_long = false;
  for (int row = 0; lines.next_data(); ++row) {
    is_long = is_long || lines.words().size() > 2;
    if (heads.add(lines.word()) != row || (row == 100 && !is_long)) return std::nullopt;
  }
  return is_long ? std::optional(std::move(heads)) : std::nullopt;
}

/// Lists of equal length pass for edges with weights. They show in that every entry has a line of
/// its own, which lists the entry's line in turn or may be empty.
inline bool lists_neighbours(const Lines& top) {
  const auto heads = distinct_heads(top);
  if (!heads) return false;
  Edges edges;
  NameTable thirds;
  bool has_bare_vertex = false;
  Lines lines = top;
  for (int row = 0; lines.next_data(); ++row) {
    lines.word();
    has_bare_vertex = has_bare_vertex || lines.at_end();
    for (int column = 2; !lines.at_end() && !lines.is_comment(); ++column) {
      const std::string_view name = lines.word();
      const int neighbour = heads->find(name);
      if (neighbour < 0 || neighbour == row) return false;
      edges.emplace_back(row, neighbour);
      if (column == 3) thirds.add(name);
    }
  }
  if (has_bare_vertex || 2 * Graph(heads->count(), edges).edge_count() == std::ssize(edges))
    return true;
  if (heads->count() < 8 || 3 * thirds.count() < heads->count()) return false;
  lines = top;
  lines.next_data();
  lines.fail(
      "the format is ambiguous: the third column may hold weights or more neighbours; name the "
      "format as edge_list or adjacency_list");
}

}  // namespace ravine::detail::graph_io
