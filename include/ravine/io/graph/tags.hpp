#pragma once

#include <cstddef>
#include <ravine/io/graph/common.hpp>
#include <ravine/io/text/name_table.hpp>
#include <string_view>
#include <vector>

namespace ravine::detail::graph_io {

/// Whether this comment could as well be an edge from a name such as #tag.
inline bool may_be_tagged_edge(const Lines& line, std::size_t width) {
  const std::string_view text = line.rest();
  if (text.size() < 2 || (text[0] != '#' && text[0] != '%') || text[1] == text[0] ||
      is_blank(first_code_point(text.substr(1)).value) || text.find('"') != std::string_view::npos)
    return false;
  return line.words().size() == width;
}

/// The comment mark that also starts names in this list, or 0. That shows where such a name stands
/// second. A line such as "#a b" is an edge that was commented out if a is a vertex, and a remark
/// if b is none.
inline char find_tag(const Lines& top) {
  Lines lines = top;
  // A list of numbers has no such names.
  if (lines.syntax.comment || !lines.next_data() || !lines.numbers(9).empty()) return 0;
  if (top.later().find('#') == std::string_view::npos &&
      top.later().find('%') == std::string_view::npos)
    return 0;
  const std::size_t width = lines.words().size();
  std::vector<Lines> doubtful;
  for (lines = top; doubtful.size() < 1000 && lines.next_filled();) {
    if (may_be_tagged_edge(lines, width)) doubtful.push_back(lines);
  }
  if (doubtful.empty()) return 0;
  const char mark = doubtful.front().rest()[0];
  NameTable names;
  for (lines = top; lines.next_data();) {
    names.add(lines.word());
    const std::string_view second = lines.word();
    if (second.size() > 1 && second[0] == mark) return mark;
    names.add(second);
  }
  for (Lines line : doubtful) {
    const std::string_view first = line.word();
    const std::string_view second = line.word();
    if (first.size() < 2 || names.has(first.substr(1)) || !names.has(second)) continue;
    line.fail(quoted_text(line.line()) + " may be an edge or a comment; set the option comment");
  }
  return 0;
}

}  // namespace ravine::detail::graph_io
