#pragma once

#include <algorithm>
#include <ravine/io/graph/cut_short.hpp>
#include <string>
#include <vector>

namespace ravine::detail::graph_io {

/// The banner in lower case, if this line is one.
inline std::string banner_of(const Lines& lines) {
  const std::string key = lines.is_comment() ? name_key(lines.rest().substr(0, 200)) : "";
  const std::size_t start = key.find_first_not_of("% \"");
  return start != std::string::npos && key.substr(start).starts_with("matrixmarket") ? key : "";
}

/// Whether the rest of the line, which is an entry's value if it has one, is other than zero.
inline bool is_nonzero(Lines& lines, bool has_value) {
  if (has_value && lines.at_end()) lines.fail("expected a value, got the end of the line");
  bool nonzero = lines.at_end() || lines.is_comment();
  while (!lines.at_end() && !lines.is_comment()) {
    const std::string_view word = lines.word();
    const auto value = parse_number(word, '.');
    if (!value) lines.fail("expected a number, got " + quoted_text(word));
    nonzero = nonzero || *value != 0;
  }
  return nonzero;
}

/// A dense matrix, by columns. A symmetric one has only its lower triangle.
inline Edges array_entries(Lines& lines, int n, const std::string& banner) {
  const bool general = banner.find("general") != std::string::npos;
  const int below = banner.find("skew") != std::string::npos ? 1 : 0;
  Edges edges;
  for (int j = 0; j < n; ++j) {
    for (int i = general ? 0 : j + below; i < n; ++i) {
      if (!lines.next_data())
        lines.fail(
            concat("the header promises ", n, " columns, but the file ends in column ", j + 1));
      if (is_nonzero(lines, true)) edges.emplace_back(i, j);
    }
  }
  return edges;
}

inline Edges coordinate_entries(Lines& lines, int n, Whole promised, const std::string& banner) {
  const bool has_values = !banner.empty() && banner.find("pattern") == std::string::npos;
  Edges edges;
  for (Whole found = 0; found < promised; ++found) {
    if (!lines.next_data()) lines.fail(shortfall(promised, "entries", found));
    const int row = read_vertex(lines, n);
    const int column = read_vertex(lines, n);
    const bool bare = lines.at_end();
    if (is_nonzero(lines, has_values)) edges.emplace_back(row, column);
    if (bare && found + 1 == promised) require_whole_last_edge(lines, edges, n);
    if (has_values) continue;
    const Whole before = std::ssize(edges);
    read_plain_edges(lines, n, edges, {}, promised - found - 1);
    found += std::ssize(edges) - before;
  }
  return edges;
}

/// An entry that is not zero is an edge.
inline io::GraphFile parse_matrix_market(Lines lines) {
  const auto is_size = [](const Lines& line) {
    const std::vector<Whole> size = line.numbers(3);
    return size.size() == 3 && size[0] == size[1];
  };
  std::string banner;
  std::optional<Lines> commented;  // a size line behind a comment mark
  Lines before = lines;
  for (; lines.next_line() && (lines.at_end() || lines.is_comment()); before = lines) {
    if (banner.empty()) banner = banner_of(lines);
    Lines inside = lines;
    inside.skip(std::min(lines.rest().find_first_not_of("%#"), lines.rest().size()));
    if (inside.rest().find('"') == std::string_view::npos && is_size(inside)) commented = inside;
  }
  const bool dense = banner.find("array") != std::string::npos;
  Lines size = lines;
  const bool uncommented = commented && !dense && !is_size(lines);
  if (uncommented) {
    size = *commented;
    lines = before;
  }
  const int n = read_vertex_count(size);
  size.whole("as many columns as rows", n, n);
  const Whole count = dense ? 0 : size.whole("the count of entries", 0, most_entries);
  size.end_of_line();
  const Edges edges =
      dense ? array_entries(lines, n, banner) : coordinate_entries(lines, n, count, banner);
  if (lines.next_data()) lines.fail("expected the end of the file, got more entries than promised");
  io::GraphFile file = numbered(n, edges, io::GraphFormat::matrix_market);
  if (uncommented) file.notes.push_back({size.place().line, "read this comment as the size"});
  const bool has_values = !banner.empty() && banner.find("pattern") == std::string::npos;
  return Extras{.weights = has_values}.noted_in(std::move(file));
}

}  // namespace ravine::detail::graph_io
