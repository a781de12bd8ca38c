#pragma once

#include <algorithm>
#include <optional>
#include <ravine/io/graph/cut_short.hpp>
#include <ravine/io/graph/edge_rows.hpp>
#include <string>
#include <unordered_map>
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

/// Names are told apart by letter case, which is as often a slip.
inline void note_other_case(const NameTable& names, io::Notes& notes) {
  std::unordered_map<std::string, std::string_view> seen;
  for (int v = 0; v < std::min(names.count(), 10'000); ++v) {
    const std::string_view name = item(names.names(), v);
    const auto [other, is_new] = seen.emplace(name_key(name), name);
    if (is_new) continue;
    notes.push_back({0, concat("read ", quoted_text(other->second), " and ", quoted_text(name),
                               " as two vertices")});
    return;
  }
}

inline io::GraphFile read_names(EdgeRows& rows) {
  NameTable names;
  Edges edges;
  while (rows.next()) {
    const int from = names.add(rows.from);
    edges.emplace_back(from, names.add(rows.to));
  }
  io::GraphFile file = from_names(rows.lines(), names, edges, {});
  note_other_case(names, file.notes);
  for (const std::string_view mark : {"NA", "NaN", "nan", "NULL", "None", "#N/A"}) {
    if (names.has(mark))
      file.notes.push_back(
          {0, concat("read ", quoted_text(mark), " as a vertex, though it may stand for none")});
  }
  return file;
}

/// The ends of the edges; nothing if the vertices have names.
inline std::optional<NumberedEdges> read_numbers(EdgeRows& rows) {
  NumberedEdges ends(
      static_cast<std::size_t>(rows.lines().bytes() / 10));  // unused pages cost nothing
  Whole worded = 0;
  Lines first_worded = rows.lines();
  while (rows.next()) {
    const auto from = vertex_number(rows.from);
    const auto to = vertex_number(rows.to);
    if (from && to) {
      ends.add(*from, *to);
      rows.read_plain_rows(ends);
    } else if (!whole_number(rows.from) || !whole_number(rows.to)) {
      if (worded++ == 0) first_worded = rows.lines();
      if (worded >= 1000 && 20 * worded >= rows.count) return std::nullopt;
    }
  }
  // A rare word among numbers is far more likely a flaw than a name.
  if (worded > 0 && 20 * worded < rows.count) {
    first_worded.fail("expected two whole numbers, as on nearly all other lines, got " +
                      quoted_text(first_worded.line()));
  }
  if (ends.count() < rows.count) return std::nullopt;
  return ends;
}

/// An edge on each line. With `has_counts`, the first line has the counts of vertices and edges.
inline io::GraphFile parse_edge_list(Lines lines, bool has_counts,
                                     const io::GraphOptions& options) {
  Promise promise = promise_in_comments(lines);
  if (has_counts) {
    lines.next_data();
    promise.vertices = read_vertex_count(lines);
    promise.edges = lines.whole("the count of edges", 0, most_entries);
    lines.end_of_line();
  }
  const EdgeLayout layout = EdgeLayoutFinder(lines, options).find();
  EdgeRows rows(layout);
  auto ends = read_numbers(rows);
  if (promise.vertices > most_vertices(lines)) {
    rows.fail(concat("the header promises ", promise.vertices,
                     " vertices; the limit is a million more than the file has bytes"));
  }
  if (!ends) rows = EdgeRows(layout);
  io::GraphFile file = ends ? ends->finish(promise.vertices) : read_names(rows);
  const Whole count = rows.count;
  if (count < promise.edges) rows.fail(shortfall(promise.edges, "edges", count));
  if (count == 0 && !has_counts && promise.vertices <= 0) {
    rows.fail("expected a graph, got no edge; if names start with # or %, set the option comment");
  }
  const int found = file.graph.vertex_count();
  if (found < promise.vertices || (has_counts && found > promise.vertices))
    rows.fail(shortfall(promise.vertices, "vertices", found));
  if (has_counts) require_edge_count(rows.lines(), promise.edges, count, rows.loops, file.graph);
  file.format = has_counts ? io::GraphFormat::counted_edge_list : io::GraphFormat::edge_list;
  file.notes.insert(file.notes.begin(), layout.notes.begin(), layout.notes.end());
  note_lines(file.notes, rows.headings, "skipped a repeat of the heading");
  note_lines(file.notes, rows.comments, "skipped a comment");
  return Extras{.weights = rows.has_more_columns}.noted_in(std::move(file));
}

}  // namespace ravine::detail::graph_io
