#pragma once

#include <algorithm>
#include <optional>
#include <ravine/io/graph/lookalikes.hpp>
#include <ravine/io/graph/vertex_names.hpp>
#include <utility>

// Each line has a vertex and then its neighbours, as NetworkX writes them.
namespace ravine::detail::graph_io {

/// The first line that NetworkX would not have written, since it gives each vertex one line of its
/// own. Only so many of a line's neighbours are looked at.
inline std::optional<Lines> first_stray_line(const Lines& top, Whole neighbours) {
  NameTable heads;
  Lines lines = top;
  for (int row = 0; lines.next_data(); ++row) {
    if (heads.add(lines.word()) != row) return lines;
  }
  for (lines = top; lines.next_data();) {
    lines.word();
    for (Whole k = 0; k < neighbours && !lines.at_end() && !lines.is_comment(); ++k) {
      if (!heads.has(lines.word())) return lines;
    }
  }
  return std::nullopt;
}

/// Whether a separator parts two words of some line, and a blank lies within some first word.
inline bool may_part_spaced_names(Lines lines) {
  bool parted = false;
  bool spaced = false;
  while (!(parted && spaced) && lines.next_data()) {
    const std::string_view head = lines.word();
    if (head.find('"') != std::string_view::npos) return false;
    spaced = spaced || head.find(' ') != std::string_view::npos;
    parted = parted || !lines.at_end();
  }
  return parted && spaced;
}

/// NetworkX does not quote a name with blanks. It shows as the start of a line whose second word
/// has no line, or whose first word has several. Returns the separator that cures this, or 0.
inline char separator_of_names(const Lines& lines) {
  const std::optional<Lines> stray = first_stray_line(lines, 1);
  if (!stray) return 0;
  for (const char separator : {'\t', ';', ',', '|'}) {
    if (lines.later().find(separator) == std::string_view::npos) continue;
    Lines cells = lines;
    cells.syntax.separator = separator;
    if (may_part_spaced_names(cells) && !first_stray_line(cells, most_entries)) return separator;
  }
  // Other writers may leave lines out or repeat them. NetworkX signs with the time on line 2.
  Lines second = lines;
  const bool is_signed =
      second.next_line() && second.next_line() && second.line().starts_with("# GMT ");
  if (is_signed && !std::all_of(stray->line().begin(), stray->line().end(),
                                [](char c) { return is_digit(c) || c == ' '; })) {
    stray->fail("expected one line for each vertex, as NetworkX writes, but the names in " +
                quoted_text(stray->line()) +
                " seem to hold spaces; write the file with delimiter=\",\"");
  }
  return 0;
}

inline io::GraphFile parse_adjacency_list(Lines lines) {
  refuse_punctuation(lines);
  lines.syntax.separator = separator_of_names(lines);
  NameTable names;
  Edges edges;
  while (lines.next_data()) {
    const int from = names.add(lines.word());
    while (!lines.at_end() && !lines.is_comment())
      edges.emplace_back(from, names.add(lines.word()));
  }
  if (names.count() == 0) lines.fail("expected a graph, got no vertex");
  return from_names(lines, names, edges, io::GraphFormat::adjacency_list);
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
