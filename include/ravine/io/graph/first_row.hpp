#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/io/graph/heading.hpp>
#include <ravine/io/text/name_table.hpp>
#include <string_view>
#include <vector>

// A first row with no known titles, whose two names occur nowhere else: a heading, or an edge that
// touches no other. The rows below it decide.
namespace ravine::detail::graph_io {

enum class FirstRow { edge, lone_edge, heading, either };

/// How a name is written, as a number below 8.
inline unsigned shape_of(std::string_view name) {
  const auto is_small = [](char c) { return c >= 'a' && c <= 'z'; };
  if (name.empty() || !is_ascii(name.substr(0, 1))) return 0;
  if (std::any_of(name.begin(), name.end(), is_digit)) return 1;
  if (name.size() == 1) return 2;
  if (name.find('@') != std::string_view::npos) return 3;
  if (is_small(name[0])) return 4;
  return std::any_of(name.begin(), name.end(), is_small) ? 5 : 6;
}

/// The share of the edges below this line that touch no other.
inline double share_of_lone_edges(Lines lines, Columns ends) {
  NameTable names;
  Edges edges;
  for (Words cells; lines.next_data();) {
    lines.cells(cells);
    if (cells.size() <= std::max(ends.from, ends.to)) continue;
    const int from = names.add(cells[ends.from]);
    edges.emplace_back(from, names.add(cells[ends.to]));
  }
  const Graph graph(names.count(), edges);
  const auto lone = std::count_if(edges.begin(), edges.end(), [&](auto edge) {
    return graph.degree(edge.first) == 1 && graph.degree(edge.second) == 1;
  });
  return edges.empty() ? 1 : static_cast<double>(lone) / static_cast<double>(edges.size());
}

/// Titles are written unlike the names below them. Codes such as A7 are no titles.
inline FirstRow judge_by_shapes(const Lines& line, const Words& titles, Columns ends) {
  std::vector<unsigned> shapes(titles.size());  // a bit for each that occurs
  int rows = 0;
  Words cells;
  for (Lines below = line; rows < 1000 && below.next_data(); ++rows) {
    below.cells(cells);
    for (std::size_t j = 0; j < std::min(cells.size(), shapes.size()); ++j)
      shapes[j] |= cells[j].empty() ? 0U : 1U << shape_of(cells[j]);
  }
  int unlike = 0;
  for (std::size_t j = 0; j < titles.size(); ++j) {
    const bool uniform = shapes[j] != 0 && (shapes[j] & (shapes[j] - 1)) == 0;
    if (uniform && !titles[j].empty() && shapes[j] != 1U << shape_of(titles[j]))
      unlike += shapes[j] == 1U << 1U ? 2 : 1;
  }
  if (rows >= 3 && unlike >= 2) return FirstRow::heading;
  const auto is_code = [&](std::size_t j) {
    const unsigned shape = shape_of(titles[j]);
    return shape >= 1 && shape <= 3 && (shapes[j] >> shape & 1U) != 0;
  };
  return is_code(ends.from) && is_code(ends.to) ? FirstRow::lone_edge : FirstRow::either;
}

inline FirstRow judge_first_row(const Lines& line, Columns ends) {
  const Words titles = line.cells();
  if (titles.size() <= std::max(ends.from, ends.to) ||
      std::any_of(titles.begin(), titles.end(), is_number) ||
      line.rest().find('{') != std::string_view::npos)
    return FirstRow::edge;
  NameTable names;
  names.add(titles[ends.from]);
  names.add(titles[ends.to]);
  const std::size_t width = 1 + std::max<std::size_t>({2, ends.from, ends.to});
  Words cells;
  for (Lines below = line; below.next_data();) {
    below.cells(cells);
    cells.resize(std::min(cells.size(), width));
    if (std::any_of(cells.begin(), cells.end(), [&](auto name) { return names.has(name); }))
      return FirstRow::edge;
  }
  const FirstRow verdict = judge_by_shapes(line, titles, ends);
  const bool titled = is_heading(titles[ends.from]) || is_heading(titles[ends.to]);
  if (verdict == FirstRow::either && !titled && share_of_lone_edges(line, ends) >= 0.5)
    return FirstRow::lone_edge;
  return verdict;
}

}  // namespace ravine::detail::graph_io
