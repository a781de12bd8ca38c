#pragma once

#include <algorithm>
#include <ravine/io/graph/common.hpp>

namespace ravine::detail::graph_io {

struct MetisHeader {
  int vertices;
  Whole edges;
  Whole before;   // numbers on a line before the neighbours
  bool weighted;  // each neighbour is followed by a weight
};

inline MetisHeader metis_header(Lines& lines) {
  if (!lines.next_data()) lines.fail("expected the counts of vertices and edges, got nothing");
  const int vertices = read_vertex_count(lines);
  const Whole edges = lines.whole("the count of edges", 0, most_entries);
  const Whole code = lines.at_end() ? 0 : lines.whole("the format code", 0, 111);
  if (code % 10 > 1 || code / 10 % 10 > 1)
    lines.fail(concat("expected a format code of the digits 0 and 1, got ", code));
  const Whole weights = lines.at_end() ? 1 : lines.whole("the count of vertex weights", 0, 1000);
  lines.end_of_line();
  return {vertices, edges, code / 100 + code / 10 % 10 * std::max<Whole>(weights, 1),
          code % 10 == 1};
}

/// Sorts vertex v's entries into those for later vertices and the others.
inline void read_neighbours(Lines& lines, const MetisHeader& header, int v, Edges& forward,
                            Edges& backward) {
  const auto skip_weight = [&] {
    if (!is_number(lines.word())) lines.fail("expected a weight in " + quoted_text(lines.line()));
  };
  for (Whole i = 0; i < header.before; ++i) skip_weight();
  while (!lines.at_end() && !lines.is_comment()) {
    const int u = read_vertex(lines, header.vertices);
    (v < u ? forward : backward).emplace_back(v, u);
    if (header.weighted) skip_weight();
  }
}

/// Each entry must be an edge of the graph that the opposite entries make. `lines` is at the
/// header.
inline void require_mirrored(const Edges& entries, const Graph& opposite, Lines lines) {
  for (const auto& [v, u] : entries) {
    if (u == v || opposite.adjacent(v, u)) continue;
    for (int passed = 0; passed <= v && lines.next_line();) passed += lines.is_comment() ? 0 : 1;
    lines.fail(concat("vertex ", v + 1, " lists ", u + 1, ", but ", u + 1, " does not list it"));
  }
}

/// Line i lists the neighbours of vertex i, so a blank line is a vertex without any.
inline io::GraphFile parse_metis(Lines lines) {
  const MetisHeader header = metis_header(lines);
  const Lines top = lines;
  Edges forward;
  Edges backward;
  for (int v = 0; v < header.vertices;) {
    if (!lines.next_line()) lines.fail(shortfall(header.vertices, "lines of neighbours", v));
    if (!lines.is_comment()) read_neighbours(lines, header, v++, forward, backward);
  }
  if (lines.next_data())
    lines.fail(concat("expected the end of the file after ", header.vertices, " vertices"));
  io::GraphFile file = numbered(header.vertices, forward, io::GraphFormat::metis);
  require_mirrored(forward, Graph(header.vertices, backward), top);
  require_mirrored(backward, file.graph, top);
  // A loop is listed once, and may or may not be counted.
  const Whole loops = std::ssize(backward) - std::ssize(forward);
  const Whole found = std::ssize(forward);
  if (header.edges < found || header.edges > found + std::max<Whole>(loops, 0))
    lines.fail(shortfall(header.edges, "edges", found));
  return Extras{.weights = header.weighted || header.before > 0}.noted_in(std::move(file));
}

}  // namespace ravine::detail::graph_io
