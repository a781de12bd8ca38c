#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ravine/io/graph/cut_short.hpp>
#include <string>
#include <string_view>

namespace ravine::detail::graph_io {

/// Moves to the next line that is no comment, where a line that starts with c is one too.
inline bool next_statement(Lines& lines) {
  while (lines.next_data()) {
    const std::string_view text = lines.rest().substr(lines.rest().starts_with('"') ? 1 : 0);
    if (!text.starts_with('c') && !text.starts_with('C')) return true;
  }
  return false;
}

struct DimacsHeader {
  int vertices;
  Whole edges;
};

inline DimacsHeader dimacs_header(Lines& lines) {
  if (!next_statement(lines)) lines.fail("expected a line \"p edge vertices edges\", got none");
  if (!is_word(lines.word(), "p"))
    lines.fail("expected a line \"p edge vertices edges\", got " + quoted_text(lines.line()));
  if (is_word(lines.word(), "cnf")) lines.fail("expected a graph, got a formula (\"p cnf\")");
  const int vertices = read_vertex_count(lines);
  const Whole edges = lines.whole("the count of edges", 0, most_entries);
  lines.end_of_line();
  return {vertices, edges};
}

/// False for weights, positions and a generator's parameters.
inline bool is_edge_statement(std::string_view kind, const Lines& lines, Extras& extras) {
  const std::string key = name_key(kind);
  if (!is_listed(key, "|e|a|n|v|d|x|"))
    lines.fail("expected an edge, \"e from to\", got " + quoted_text(lines.line()));
  if (key != "e") (key == "a" ? extras.directions : extras.weights) = true;
  return key == "e" || key == "a";
}

inline io::GraphFile parse_dimacs(Lines lines) {
  const DimacsHeader header = dimacs_header(lines);
  Edges edges;
  Extras extras;
  while (next_statement(lines)) {
    // Some collections leave out the e.
    if (lines.rest().front() < '0' || lines.rest().front() > '9') {
      const std::string_view kind = lines.word();
      if (kind != "e" && !is_edge_statement(kind, lines, extras)) continue;
    }
    const int from = read_vertex(lines, header.vertices);
    edges.emplace_back(from, read_vertex(lines, header.vertices));
    if (lines.at_end() && std::ssize(edges) >= header.edges)
      require_whole_last_edge(lines, edges, header.vertices);
    if (!lines.at_end() && is_number(Lines(lines).word())) extras.weights = !lines.word().empty();
    lines.end_of_line();
    read_plain_edges(lines, header.vertices, edges, "e ");
  }
  const Whole found = std::ssize(edges);
  if (found < header.edges) lines.fail(shortfall(header.edges, "edges", found));
  io::GraphFile file = numbered(header.vertices, edges, io::GraphFormat::dimacs);
  require_edge_count(lines, header.edges, found, count_loops(edges), file.graph);
  return extras.noted_in(std::move(file));
}

/// The preamble, if the bytes start with its length on a line of its own.
inline std::optional<std::string_view> binary_preamble(std::string_view bytes) {
  const std::size_t end = bytes.substr(0, 24).find('\n');
  if (end == std::string_view::npos) return std::nullopt;
  const auto length = whole_number(trim(bytes.substr(0, end)));
  if (!length || *length < 1) return std::nullopt;
  return bytes.substr(end + 1, static_cast<std::size_t>(*length));
}

/// After the preamble, row i has a bit for each of the vertices up to i, from the highest bit on.
inline io::GraphFile parse_binary_dimacs(std::string_view bytes, const std::string& name) {
  const auto fail = [&](const std::string& cause) { throw io::ParseError(name, 0, cause); };
  const auto preamble = binary_preamble(bytes);
  if (!preamble) throw io::ParseError(name, 1, "expected the length of the preamble");
  const std::size_t start = bytes.find('\n') + 1;
  Lines lines(bytes.substr(0, start + preamble->size()), name, usual_syntax);
  lines.next_line();
  const DimacsHeader header = dimacs_header(lines);
  std::string_view rows = bytes.substr(start + preamble->size());
  Whole needed = 0;
  for (int i = 0; i < header.vertices; ++i) needed += i / 8 + 1;
  if (needed != std::ssize(rows)) fail(shortfall(needed, "bytes of edges", std::ssize(rows)));
  require_memory(16 * static_cast<double>(std::min(header.edges, 8 * needed)), name,
                 "take a part of the graph");
  Edges edges;
  for (int i = 0; i < header.vertices; ++i) {
    for (int j = 0; j <= i; ++j) {
      const auto byte = static_cast<unsigned char>(rows[static_cast<std::size_t>(j / 8)]);
      if ((byte & (0x80U >> (j % 8))) != 0) edges.emplace_back(j, i);
    }
    rows.remove_prefix(static_cast<std::size_t>(i / 8) + 1);
    if (std::ssize(edges) > header.edges)
      fail(concat("the header promises ", header.edges, " edges, but the file has more"));
  }
  // The size is right, so nothing is missing where the header counts both directions.
  const Whole found = std::ssize(edges);
  if (found != header.edges && 2 * found != header.edges)
    fail(shortfall(header.edges, "edges", found));
  return numbered(header.vertices, edges, io::GraphFormat::dimacs_binary);
}

}  // namespace ravine::detail::graph_io
