#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <ravine/io/graph/heading.hpp>
#include <string_view>

// Other ways to write a graph, which would pass for an edge list and give the wrong graph. Each
// function takes the lines from just above the first row.
namespace ravine::detail::graph_io {

/// As in "1 -> 2", "1: 2 3" and "(1, 2)".
inline void refuse_punctuation(Lines lines) {
  constexpr std::array<std::string_view, 7> links{"->", "--", "-", ":", "=>", "<->", "-->"};
  if (!lines.next_data() || lines.rest().starts_with('"')) return;
  const std::string_view from = lines.word();
  const std::string_view to = lines.word();
  const bool unclosed =
      from.find_first_of("([{<") == 0 && from.find_first_of(")]}>") == std::string_view::npos;
  if (unclosed || from.ends_with(':') || std::find(links.begin(), links.end(), to) != links.end()) {
    lines.fail("expected two vertices without brackets, colons or arrows, got " +
               quoted_text(lines.line()));
  }
}

/// Whether each title but the first starts a row, in the same order, and there are no other rows.
inline bool titles_name_rows(Lines lines, const Words& titles) {
  std::size_t row = 1;
  for (; lines.next_data(); ++row) {
    if (row >= titles.size() || lines.word() != titles[row]) return false;
  }
  return row == titles.size() && row > 3;
}

/// A square of numbers that are all 0 or 1, or 0 along the diagonal, or one with the same names
/// along its top and side.
inline void refuse_matrix(Lines lines, const Words& titles) {
  constexpr const char* cause =
      "expected an edge on each line, got an adjacency matrix; save it as Matrix Market";
  if (titles_name_rows(lines, titles)) lines.fail(cause);
  Lines top = lines;
  const std::size_t size = top.next_data() ? top.words().size() : 0;
  if (size < 3) return;
  bool binary = true;
  bool hollow = true;
  std::size_t row = 0;
  for (; lines.next_data(); ++row) {
    const Words words = lines.words();
    if (words.size() != size || row == size) return;
    for (const std::string_view word : words)
      binary = binary && (whole_number(word) == 0 || whole_number(word) == 1);
    hollow = hollow && whole_number(words[row]) == 0;
  }
  if (row == size && (binary || hollow)) top.fail(cause);
}

/// Gephi exports the vertices and the edges as two tables.
inline void refuse_vertex_table(const Lines& lines, const Words& titles) {
  if (titles.size() < 2 || !is_word(titles[0], "id") || !is_word(titles[1], "label") ||
      paired_columns(titles))
    return;
  lines.fail(
      "expected a table of edges, got one of vertices; if it has edges, set the option columns");
}

/// As in "a binds b" and in lists of neighbours, where the third word is a vertex too.
inline void refuse_third_vertex(const Lines& lines) {
  Words thirds;
  Lines top = lines;
  for (int row = 0; row < 20 && top.next_data(); ++row) {
    const Words words = top.words();
    if (words.size() > 2 && !is_number(words[2])) thirds.push_back(words[2]);
  }
  const auto is_third = [&](std::string_view name) {
    return std::find(thirds.begin(), thirds.end(), name) != thirds.end();
  };
  if (thirds.empty() || !any_below(lines, {}, is_third)) return;
  top = lines;
  top.next_data();
  top.fail(
      "the third column holds vertices too; set the option columns, or name the format as "
      "adjacency_list");
}

}  // namespace ravine::detail::graph_io
