#pragma once

#include <algorithm>
#include <array>
#include <ravine/io/graph/vertex_names.hpp>
#include <string>
#include <string_view>

namespace ravine::detail::graph_io {

/// Words that head a column of vertices. A digit or a letter may follow, as in node1 and node_b.
inline bool is_heading(std::string_view word) {
  constexpr std::array<std::string_view, 21> headings{
      "source", "target", "from",       "to",       "src",   "dst",    "dest",
      "head",   "tail",   "start",      "end",      "node",  "id",     "vertex",
      "origin", "sink",   "fromnodeid", "tonodeid", "first", "second", "destination"};
  const std::string key = name_key(word);
  return std::any_of(headings.begin(), headings.end(), [&](std::string_view heading) {
    if (!key.starts_with(heading)) return false;
    const std::string_view rest = std::string_view(key).substr(heading.size());
    return rest.empty() || ((rest[0] == '_' || rest[0] == ' ') && rest.size() <= 5) ||
           (rest.size() == 1 && (rest[0] == '1' || rest[0] == '2'));
  });
}

/// The lines of an edge list below its heading, if it has one. Each has the same count of words.
class EdgeRows {
 public:
  explicit EdgeRows(Lines lines) : lines_(lines) {
    choose_separator();
    // A title may stand above a heading, and either above rows of numbers.
    Lines probe = lines_;
    for (int row = 0; row < 4 && probe.next_data(); ++row) {
      Lines words = probe;
      const std::string_view first = words.word();
      const std::string_view second = words.word();
      if (whole_number(first) || whole_number(second)) break;
      const bool named = is_heading(first) && is_heading(second) && !recurs(probe, first, second);
      if (!named && !only_numbers_below(probe)) continue;
      lines_ = probe;
      headed_ = true;
      return;
    }
  }

  bool next() {
    if (!lines_.next_data()) return false;
    from = lines_.word();
    to = lines_.word();
    if (to.empty())
      fail("expected an edge, which is two vertices, got " + quoted_text(lines_.line()));
    if (!headed_) check_other_columns();
    return true;
  }

  [[nodiscard]] const Lines& lines() const { return lines_; }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

  std::string_view from;
  std::string_view to;

 private:
  /// With a separator on all the first lines, names may hold blanks. Numbers need none.
  void choose_separator() {
    for (const char separator : {'\t', ';', ',', '|'}) {
      Lines probe = lines_;
      int rows = 0;
      int parted = 0;
      for (; rows < 20 && probe.next_data(); ++rows) {
        Lines cells = probe;
        cells.separate_by(separator);
        if (probe.rest().find(separator) == std::string_view::npos) continue;
        const std::string_view first = cells.word();
        const bool numbers = first.find(' ') != std::string_view::npos && !probe.numbers(9).empty();
        parted += !cells.at_end() && !numbers && first.find('{') == std::string_view::npos ? 1 : 0;
      }
      if (2 * parted <= rows) continue;
      lines_.separate_by(separator);
      separated_ = true;
      return;
    }
  }

  static bool only_numbers_below(Lines lines) {
    int rows = 0;
    for (; lines.next_data(); ++rows) {
      if (!whole_number(lines.word()) || !whole_number(lines.word())) return false;
    }
    return rows > 0;
  }

  /// Vertices can be called source and sink too.
  static bool recurs(Lines lines, std::string_view first, std::string_view second) {
    while (lines.next_data()) {
      for (const std::string_view name : {lines.word(), lines.word()}) {
        if (name == first || name == second) return true;
      }
    }
    return false;
  }

  /// Without a heading, more words could as well be more neighbours, or parts of names.
  void check_other_columns() {
    int count = 2;
    for (; !lines_.at_end() && !lines_.is_comment() && lines_.rest()[0] != '{'; ++count) {
      const std::string_view word = lines_.word();
      if (count < 4 && (separated_ || is_number(word))) continue;
      fail("expected two vertices and at most two numbers, got " + quoted_text(lines_.line()));
    }
    if (columns_ == 0) columns_ = count;
    if (count != columns_)
      fail(concat("expected ", columns_, " columns, as in the first edge, got ", count));
  }

  Lines lines_;
  bool headed_ = false;
  bool separated_ = false;
  int columns_ = 0;
};

}  // namespace ravine::detail::graph_io
