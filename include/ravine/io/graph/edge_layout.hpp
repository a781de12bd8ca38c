#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ravine/io/graph/columns.hpp>
#include <ravine/io/graph/first_row.hpp>
#include <ravine/io/graph/lookalikes.hpp>
#include <ravine/io/graph/tags.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail::graph_io {

/// Where the rows of an edge list start, and which of their words are the ends of the edges.
struct EdgeLayout {
  Lines lines;             // just above the first edge
  std::size_t titles = 0;  // in the heading, if there is one
  Columns ends = {};
  bool chosen = false;   // by a heading or the caller, so that the other columns may hold anything
  bool aligned = false;  // runs of tabs may only line the columns up
  io::Notes notes = {};
  std::string_view heading = {};
};

class EdgeLayoutFinder {
 public:
  EdgeLayoutFinder(const Lines& lines, const io::GraphOptions& options)
      : lines_(lines), options_(&options) {}

  EdgeLayout find() {
    choose_separator();
    lines_.syntax.tag = find_tag(lines_);
    if (lines_.syntax.tag != 0)
      notes_.push_back({0, concat("read words that start with ", lines_.syntax.tag, " as names")});
    std::optional<Columns> given = columns_by_title();
    if (!given) {
      given = columns_by_number();
      find_heading(given.value_or(Columns{}));
    }
    const Words titles = titles_ > 0 ? lines_.cells() : Words{};
    const std::string_view heading = titles_ > 0 ? lines_.line() : std::string_view{};
    if (Lines below = lines_; titles_ > 0 && below.next_data() && is_rule(below.line()))
      lines_ = below;
    if (!given && titles_ == 0 && options_->header != false) given = columns_by_comment(lines_);
    refuse_punctuation(lines_);
    if (!given) refuse_matrix(lines_, titles);
    if (!given) refuse_vertex_table(lines_, titles);
    if (!given && titles_ == 0) refuse_third_vertex(lines_);
    const Columns ends = given ? *given : guess_columns(titles);
    if (options_->columns.empty()) note_columns(ends);
    const bool first_two = ends.from == 0 && ends.to == 1;
    const bool aligned = lines_.syntax.separator == '\t' && titles_ > 0 && !titles[0].empty() &&
                         paired_columns(lines_.words()).value_or(Columns{}).to == 1;
    return {lines_, titles_, ends, given || titles_ > 0 || !first_two, aligned, notes_, heading};
  }

 private:
  /// With a separator on all the first lines, names may hold blanks. Numbers need none.
  void choose_separator() {
    for (const char separator : {'\t', ';', ',', '|'}) {
      Lines probe = lines_;
      int rows = 0;
      int parted = 0;
      for (; rows < 20 && probe.next_data(); ++rows) {
        Lines cells = probe;
        cells.syntax.separator = separator;
        // One in a comment at the end of the line does not count.
        if (probe.rest().find(separator) >= probe.rest().find(" # ")) continue;
        const std::string_view first = cells.word();
        const bool numbers = first.find(' ') != std::string_view::npos && !probe.numbers(9).empty();
        parted += !cells.at_end() && !numbers && first.find('{') == std::string_view::npos ? 1 : 0;
      }
      if (2 * parted <= rows) continue;
      lines_.syntax.separator = separator;
      return;
    }
  }

  /// If a row near the top has both of the caller's titles, it is the heading.
  std::optional<Columns> columns_by_title() {
    const auto& wanted = options_->columns;
    if (wanted.empty() || options_->header == false || columns_by_number()) return std::nullopt;
    Lines probe = lines_;
    for (int row = 0; row < 100 && probe.next_data(); ++row) {
      std::vector<std::string> titles;
      for (const std::string_view cell : probe.cells()) titles.push_back(unquoted(cell));
      const auto from = columns_named(titles, wanted[0]);
      const auto to = columns_named(titles, wanted[1]);
      if (from.size() != 1 || to.size() != 1) continue;
      take_heading(probe);
      const std::size_t shift = has_row_numbers() ? 1 : 0;
      return Columns{from[0] + shift, to[0] + shift};
    }
    probe = lines_;
    probe.next_data();
    probe.fail(concat("expected a heading with one ", quoted_text(wanted[0]), " and one ",
                      quoted_text(wanted[1]), ", got ", quoted_text(probe.line())));
  }

  [[nodiscard]] std::optional<Columns> columns_by_number() const {
    if (options_->columns.empty()) return std::nullopt;
    const Whole from = whole_number(options_->columns[0]).value_or(0);
    const Whole to = whole_number(options_->columns[1]).value_or(0);
    if (from < 1 || to < 1) return std::nullopt;
    return Columns{static_cast<std::size_t>(from - 1), static_cast<std::size_t>(to - 1)};
  }

  void take_heading(const Lines& heading) {
    std::vector<std::size_t> above;
    while (lines_.next_data() && lines_.place().line < heading.place().line)
      above.push_back(lines_.place().line);
    note_lines(notes_, above, "skipped a title");
    titles_ = lines_.cells().size();
    if (!options_->header && (options_->columns.empty() || columns_by_number()))
      notes_.push_back({lines_.place().line, "read as a heading: " + quoted_text(lines_.line())});
  }

  /// A title may stand above a heading, and either above rows of numbers.
  void find_heading(Columns ends) {
    Lines first = lines_;
    if (options_->header == false || !first.next_data()) return;
    if (has_form_of_heading(first)) {
      take_heading(first);
      return;
    }
    Lines probe = lines_;
    for (int row = 0; row < 4 && probe.next_data(); ++row) {
      Lines words = probe;
      if (whole_number(words.word()) || whole_number(words.word())) break;
      if (!is_heading_row(probe)) continue;
      take_heading(probe);
      return;
    }
    const FirstRow row = options_->header ? FirstRow::heading : judge_first_row(first, ends);
    if (row == FirstRow::heading) take_heading(first);
    if (row == FirstRow::lone_edge)
      notes_.push_back(
          {first.place().line, "read as an edge, though its names occur nowhere else"});
    if (row != FirstRow::either) return;
    first.fail(quoted_text(first.line()) +
               " may be a heading or an edge, since its names occur nowhere else; set the option "
               "header");
  }

  Columns guess_columns(const Words& titles) {
    Columns ends;
    if (titles_ >= 2 && has_row_numbers()) {
      ends = paired_columns(titles).value_or(Columns{});
      ends = {ends.from + 1, ends.to + 1};
    } else {
      ends = choose_columns(lines_, titles_match_columns() ? titles : Words{});
      if (Lines first = lines_; first.next_data() && first.cells().size() <= ends.to) ends = {};
    }
    return ends;
  }

  void note_columns(Columns ends) {
    if (ends.from != 0 || ends.to != 1)
      notes_.push_back(
          {0, concat("read the edges from columns ", ends.from + 1, " and ", ends.to + 1)});
  }

  /// They do not in a title such as "Roads from A to B", or where blanks lie within the titles too.
  [[nodiscard]] bool titles_match_columns() const {
    Lines first = lines_;
    const std::size_t count = first.next_data() ? first.cells().size() : 0;
    return lines_.syntax.separator != 0 || count == titles_;
  }

  /// R and pandas put the rows' numbers in a first column that the heading leaves out. R quotes
  /// them, and a printed table indents its heading. They are out of order if the rows were sorted.
  [[nodiscard]] bool has_row_numbers() const {
    bool quoted = true;
    bool counting = true;
    std::vector<Whole> numbers;
    for (Lines rows = lines_; rows.next_data();) {
      quoted = quoted && rows.rest().starts_with('"');
      if (rows.words().size() != titles_ + 1) return false;
      const auto number = whole_number(rows.word());
      if (!number) return false;
      counting = counting && (numbers.empty() ? *number <= 1 : *number - 1 == numbers.back());
      if (!counting && !quoted && !lines_.line().starts_with("  ")) return false;
      numbers.push_back(*number);
    }
    std::sort(numbers.begin(), numbers.end());
    if (numbers.empty() || std::adjacent_find(numbers.begin(), numbers.end()) != numbers.end())
      return false;
    if (quoted || numbers.size() < 3) return quoted;
    if (counting && lines_.line().starts_with("  ")) return true;
    lines_.fail(
        "the rows have a column more than the heading, which may be their numbers; set the option "
        "columns to numbers");
  }

  Lines lines_;
  const io::GraphOptions* options_;
  std::size_t titles_ = 0;
  io::Notes notes_;
};

}  // namespace ravine::detail::graph_io
