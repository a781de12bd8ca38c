#pragma once

#include <algorithm>
#include <ravine/io/graph/cut_short.hpp>
#include <ravine/io/graph/edge_rows.hpp>
#include <string>
#include <vector>

namespace ravine::detail::graph_io {

/// What the top of an edge list says about its size; 0 where it says nothing.
struct Promise {
  Whole vertices = 0;
  Whole edges = 0;
};

/// SNAP writes "# Nodes: 5 Edges: 7". KONECT writes "% sym unweighted", and then "% 7 5 5".
inline Promise promise_in_comments(Lines lines) {
  Promise promise;
  bool konect = false;
  while (lines.next_line() && (lines.at_end() || lines.is_comment())) {
    if (lines.rest().find('"') != std::string_view::npos) continue;
    std::string_view word = lines.word();
    if (const auto size = lines.numbers(3); konect && size.size() == 3)
      promise = {size[1], size[0]};
    if (word.size() == 1) word = lines.word();
    konect = word == "sym" || word == "asym";
    if (word == "bip") lines.fail("expected one set of vertices, got a bipartite list with two");
    if (!is_word(word, "nodes:") && !is_word(word, "#nodes:")) continue;
    const auto vertices = whole_number(lines.word());
    const auto edges = is_word(lines.word(), "edges:") ? whole_number(lines.word()) : std::nullopt;
    if (vertices && edges) promise = {*vertices, *edges};
  }
  return promise;
}

/// Numbers that fit the promised count, from 0 or from 1, leave room for vertices without edges.
inline io::GraphFile with_promised_vertices(const std::vector<Whole>& ends, Whole vertices) {
  if (vertices <= 0) return from_numbers(ends);
  const Whole first = std::find(ends.begin(), ends.end(), 0) == ends.end() ? 1 : 0;
  if (std::any_of(ends.begin(), ends.end(), [&](Whole end) { return end - first >= vertices; }))
    return from_numbers(ends);
  std::vector<int> indices(ends.size());
  std::transform(ends.begin(), ends.end(), indices.begin(),
                 [&](Whole end) { return static_cast<int>(end - first); });
  return numbered(static_cast<int>(vertices), in_pairs(indices), {}, first);
}

inline io::GraphFile from_names(EdgeRows rows) {
  VertexNames names;
  while (rows.next()) {
    names.add(rows.from);
    names.add(rows.to);
  }
  return names.finish();
}

/// Returns the count of rows, and keeps the ends of those that are two numbers.
inline Whole read_numbers(EdgeRows& rows, std::vector<Whole>& ends) {
  Whole count = 0;
  Whole worded = 0;
  Lines first_worded = rows.lines();
  for (; rows.next(); ++count) {
    const auto from = vertex_number(rows.from);
    const auto to = vertex_number(rows.to);
    if (from && to) {
      ends.insert(ends.end(), {*from, *to});
    } else if (!whole_number(rows.from) || !whole_number(rows.to)) {
      if (worded++ == 0) first_worded = rows.lines();
    }
  }
  // A rare word among numbers is far more likely a flaw than a name.
  if (worded > 0 && 20 * worded < count) {
    first_worded.fail("expected two whole numbers, as on nearly all other lines, got " +
                      quoted_text(first_worded.line()));
  }
  return count;
}

/// An edge on each line. If `counted`, the first line has the counts of vertices and edges.
inline io::GraphFile parse_edge_list(Lines lines, bool counted) {
  Promise promise = promise_in_comments(lines);
  if (counted) {
    lines.next_data();
    promise.vertices = lines.vertex_count();
    promise.edges = lines.whole("the count of edges", 0, most_entries);
    lines.end_of_line();
  }
  const EdgeRows start(lines);
  EdgeRows rows = start;
  std::vector<Whole> ends;
  const Whole count = read_numbers(rows, ends);
  if (count < promise.edges) rows.fail(shortfall(promise.edges, "edges", count));
  if (count == 0 && !counted && promise.vertices <= 0) rows.fail("expected a graph, got no edge");
  if (promise.vertices > lines.most_vertices()) {
    rows.fail(concat("the header promises ", promise.vertices,
                     " vertices; the limit is a million more than the file has bytes"));
  }
  io::GraphFile file = std::ssize(ends) == 2 * count
                           ? with_promised_vertices(ends, promise.vertices)
                           : from_names(start);
  const int found = file.graph.vertex_count();
  if (found < promise.vertices || (counted && found > promise.vertices))
    rows.fail(shortfall(promise.vertices, "vertices", found));
  if (counted) require_edge_count(rows.lines(), promise.edges, count, rows.loops, file.graph);
  file.format = counted ? io::GraphFormat::counted_edge_list : io::GraphFormat::edge_list;
  return file;
}

}  // namespace ravine::detail::graph_io
