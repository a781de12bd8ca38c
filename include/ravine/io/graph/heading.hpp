#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <ravine/io/graph/common.hpp>
#include <string>
#include <string_view>
#include <vector>

// Whether a row of an edge list is a heading, and which columns it names as the ends of the edges.
namespace ravine::detail::graph_io {

struct Columns {
  std::size_t from = 0;
  std::size_t to = 1;
};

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

/// Whether a word in these columns of a row below passes the test. Repeats of this line, as in
/// files that were joined, do not count.
template <class Test>
bool any_below(Lines lines, Columns columns, Test test, Whole rows = most_entries) {
  const std::string_view own = lines.line();
  while (rows-- > 0 && lines.next_data()) {
    if (lines.line() == own) continue;
    for (std::size_t i = 0; i <= std::max(columns.from, columns.to) && !lines.at_end(); ++i) {
      const std::string_view word = lines.word();
      if ((i == columns.from || i == columns.to) && test(word)) return true;
    }
  }
  return false;
}

/// How surely two titles in lower case name the two ends of an edge; 0 if they do not.
inline int pairing(std::string_view a, std::string_view b) {
  using Pair = std::array<std::string_view, 2>;
  constexpr std::array<Pair, 15> ends{
      Pair{"source", "target"},  {"from", "to"},          {"src", "dst"},
      {"src", "dest"},           {"source", "dest"},      {"source", "destination"},
      {"origin", "destination"}, {"origin", "dest"},      {"head", "tail"},
      {"sender", "receiver"},    {"sender", "recipient"}, {"caller", "callee"},
      {"parent", "child"},       {"von", "nach"},         {":start_id", ":end_id"}};
  for (const auto& [from, to] : ends) {
    if (a.starts_with(from) && b.starts_with(to) && a.substr(from.size()) == b.substr(to.size()))
      return a == from ? 3 : 2;
  }
  if ((a == "u" && b == "v") || (a == "v1" && b == "v2") || (a == "x1" && b == "x2")) return 1;
  const bool twins =
      (a.ends_with('1') && b.ends_with('2')) || (a.ends_with('a') && b.ends_with('b'));
  return twins && a.size() > 3 && a.substr(0, a.size() - 1) == b.substr(0, b.size() - 1) ? 1 : 0;
}

/// The titles that pair best, which need not be the first two, as in id,source,target.
inline std::optional<Columns> paired_columns(const Words& titles) {
  // Every two are compared, and the ends of the edges are never that far to the right.
  std::vector<std::string> keys(std::min<std::size_t>(titles.size(), 100));
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = name_key(titles[i]);
  std::optional<Columns> best;
  int surest = 0;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    for (std::size_t j = 0; j < keys.size(); ++j) {
      // Twins further right may as well be properties of the ends, as in a,b,age1,age2.
      const int sure = pairing(keys[i], keys[j]);
      if (sure <= surest || (sure == 1 && std::min(i, j) > 1)) continue;
      surest = sure;
      best = {std::min(i, j), std::max(i, j)};
    }
  }
  return best;
}

/// Whether the first row is a heading by its place and form, even if its titles are numbers: above
/// a rule, with an empty corner above an index, or as pandas's 0,1 above names.
inline bool has_form_of_heading(const Lines& line) {
  Lines below = line;
  if (!below.next_data()) return false;
  if (is_rule(below.line())) return true;
  if (line.syntax.separator == 0) return false;
  const Words titles = line.cells();
  const Words cells = below.cells();
  if (titles.size() < 2 || titles.size() != cells.size()) return false;
  if (titles.size() > 2 && titles[0].empty() && !titles[1].empty()) return !cells[0].empty();
  for (std::size_t j = 0; j < titles.size(); ++j) {
    if (titles[j] != std::to_string(j)) return false;
  }
  return !any_below(line, {}, is_number);
}

/// The ends of the edges by a comment right above them that has a title for each column, as NumPy
/// writes it. `lines` is above both.
inline std::optional<Columns> columns_by_comment(Lines lines) {
  std::string_view comment;
  while (lines.next_filled() && lines.is_comment()) comment = lines.rest();
  if (comment.size() < 2 || comment.find('"') != std::string_view::npos) return std::nullopt;
  Lines heading(comment.substr(1), *lines.place().file, lines.syntax);
  heading.next_line();
  const Words titles = heading.words();
  if (titles.size() < 3 || titles.size() != lines.cells().size()) return std::nullopt;
  const auto pair = paired_columns(titles);
  // Between blanks, the words before the two may be prose, as in "# format: source target".
  return pair && (pair->to == 1 || lines.syntax.separator != 0) ? pair : std::nullopt;
}

/// Whether the words of this line are titles, and not an edge.
inline bool is_heading_row(const Lines& line) {
  const Words titles = line.words();
  const auto is_worded = [](std::string_view word) { return !is_number(word); };
  Lines below = line;
  const bool has_rows = below.next_data();
  if (has_rows && below.words().size() >= 2 && below.line() != line.line() &&
      !any_below(
          line, {}, [](std::string_view word) { return !whole_number(word); }, 1000))
    return true;
  if (titles.size() < 2) return false;
  const auto pair = paired_columns(titles);
  const Columns columns = pair.value_or(Columns{});
  const std::string_view from = titles[columns.from];
  const std::string_view to = titles[columns.to];
  // Vertices can be called source and sink too.
  const auto is_new = [&] {
    return !any_below(line, columns, [&](auto name) { return name == from || name == to; });
  };
  if (is_heading(from) && is_heading(to)) return is_new();
  if (!has_rows || !std::all_of(titles.begin(), titles.end(), is_worded)) return false;
  // A word above a column of weights or times.
  const auto width = std::min<std::size_t>({titles.size(), below.words().size(), 12});
  for (std::size_t j = 0; width > 2 && j < width; ++j) {
    if (!any_below(line, {j, j}, is_worded, 1000)) return is_new();
  }
  // Above user3 and user4, the row with user1 and user2 is an edge, and so is u v above w x.
  const auto is_alike = [&](std::string_view name) {
    if (from.size() == 1) return name.size() == 1;
    return name.starts_with(from.substr(0, from.size() - 1)) &&
           (from.size() > 2 || (name.size() > 1 && is_digit(name[1])));
  };
  return pair && is_new() && !any_below(line, columns, is_alike);
}

}  // namespace ravine::detail::graph_io
