#pragma once

#include <algorithm>
#include <ravine/io/graph/common.hpp>
#include <utility>

// Signs that a file was cut short, although it has as many lines as its header promises.
namespace ravine::detail::graph_io {

/// A header counts either the lines or the different edges among them, with or without the loops.
/// A count between the two is that of a file which lists each edge twice, and has lost its end.
inline void require_edge_count(const Lines& lines, Whole promised, Whole rows, Whole loops,
                               const Graph& graph) {
  if (promised == rows) return;
  if (promised > rows || promised < graph.edge_count())
    lines.fail(shortfall(promised, "edges", rows));
  if (promised > graph.edge_count() + loops)
    lines.fail(shortfall(promised, "edges", graph.edge_count()) + " different ones");
}

/// A cut within the last number leaves another vertex. It shows where the last line has no line
/// end, and its edge alone breaks an order that one more digit could have kept.
inline void require_whole_last_edge(const Lines& lines, const Edges& edges, int vertices) {
  // Fewer edges can be in order by chance.
  if (!lines.ends_in_digit() || edges.size() < 20) return;
  using Edge = std::pair<int, int>;
  const auto by_second = [](Edge a, Edge b) {
    return std::pair(a.second, a.first) < std::pair(b.second, b.first);
  };
  const auto rises = [](Edge edge) { return edge.first < edge.second; };
  const auto end = edges.end() - 1;
  const bool in_rows = std::is_sorted(edges.begin(), end);
  const bool in_columns = std::is_sorted(edges.begin(), end, by_second);
  const bool rising = std::all_of(edges.begin(), end, rises);
  const auto fits = [&](Edge edge) {
    const bool ordered = (in_rows && end[-1] <= edge) || (in_columns && !by_second(edge, end[-1]));
    return ordered && (!rising || rises(edge));
  };
  if (fits(*end)) return;
  for (Whole scale = 10; (end->second + 1) * scale <= vertices; scale *= 10) {
    const auto largest = std::min<Whole>((end->second + 2) * scale - 1, vertices);
    if (!fits({end->first, static_cast<int>(largest) - 1})) continue;
    lines.fail("the file seems cut short within its last number, in " + quoted_text(lines.line()) +
               "; if it is whole, end the line");
  }
}

}  // namespace ravine::detail::graph_io
