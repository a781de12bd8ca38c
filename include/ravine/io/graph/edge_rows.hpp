#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/io/graph/heading.hpp>
#include <ravine/io/graph/lookalikes.hpp>
#include <ravine/io/graph/vertex_names.hpp>
#include <string>
#include <string_view>

namespace ravine::detail::graph_io {

/// The lines of an edge list below its heading, if it has one. Each has the same count of words.
class EdgeRows {
 public:
  explicit EdgeRows(Lines lines) : lines_(lines) {
    choose_separator();
    find_heading();
    refuse_punctuation(lines_);
    refuse_matrix(lines_);
    if (titles_ == 0) refuse_third_vertex(lines_);
  }

  bool next() {
    if (!next_row()) return false;
    if (titles_ > 0) {
      pick_columns();
    } else {
      from = lines_.word();
      to = lines_.word();
    }
    if (from.empty() || to.empty())
      fail("expected an edge, which is two vertices, got " + quoted_text(lines_.line()));
    if (titles_ == 0) check_other_columns();
    loops += from == to ? 1 : 0;
    return true;
  }

  [[nodiscard]] const Lines& lines() const { return lines_; }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

  std::string_view from;
  std::string_view to;
  Whole loops = 0;  // so far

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
        // One in a comment at the end of the line does not count.
        if (probe.rest().find(separator) >= probe.rest().find(" # ")) continue;
        const std::string_view first = cells.word();
        const bool numbers = first.find(' ') != std::string_view::npos && !probe.numbers(9).empty();
        parted += !cells.at_end() && !numbers && first.find('{') == std::string_view::npos ? 1 : 0;
      }
      if (2 * parted <= rows) continue;
      lines_.separate_by(separator);
      return;
    }
  }

  /// A title may stand above a heading, and either above rows of numbers.
  void find_heading() {
    Lines probe = lines_;
    for (int row = 0; row < 4 && probe.next_data(); ++row) {
      Lines words = probe;
      if (whole_number(words.word()) || whole_number(words.word())) return;
      if (!is_heading_row(probe)) continue;
      lines_ = probe;
      const Words titles = probe.cells();
      titles_ = titles.size();
      ends_ = columns_under(titles);
      if (titles_ >= 2 && has_row_numbers()) {
        ends_ = {ends_.from + 1, ends_.to + 1};
      } else if (!titles_match_columns()) {
        ends_ = {};
      }
      // Runs of tabs may only line the columns up.
      const Columns plain = columns_under(probe.words());
      aligned_ = lines_.separator() == '\t' && !titles[0].empty() && plain.to == 1;
      return;
    }
  }

  /// They do not in a title such as "Roads from A to B", or where blanks lie within the titles too.
  [[nodiscard]] bool titles_match_columns() const {
    Lines first = lines_;
    const std::size_t count = first.next_data() ? first.cells().size() : 0;
    return lines_.separator() == 0 ? count == titles_ : count > ends_.to;
  }

  /// R writes the rows' numbers in quotes, in a first column that the heading leaves out.
  [[nodiscard]] bool has_row_numbers() const {
    bool quoted = true;
    Whole count = 0;
    for (Lines rows = lines_; rows.next_data();) {
      quoted = quoted && rows.rest().starts_with('"');
      if (rows.words().size() != titles_ + 1 || whole_number(rows.word()) != ++count) return false;
    }
    if (!quoted && count >= 3)
      fail("the rows have a column more than the heading, which may be their numbers; name it");
    return quoted && count > 0;
  }

  bool next_row() {
    if (titles_ < 2 || lines_.separator() == 0) return lines_.next_data();
    while (lines_.next_line()) {
      if (!lines_.at_end() && !lines_.is_comment()) return true;
      // A name such as #tag must not vanish as a comment.
      const std::string_view text = lines_.rest();
      const bool tag = text.size() > 1 && text[0] == '#' && text[1] >= 'A' &&
                       text.find('"') == std::string_view::npos;
      if (tag && lines_.cells().size() == titles_) {
        fail(quoted_text(text) +
             " may be an edge or a comment; quote the name, or put a blank after the #");
      }
    }
    return false;
  }

  void pick_columns() {
    Words cells = lines_.cells();
    Columns ends = ends_;
    if (aligned_ && cells.size() != titles_ && ends.from == 0) {
      cells = lines_.words();
      ends = {};
    }
    cells.resize(std::max(cells.size(), ends.to + 1));
    from = cells[ends.from];
    to = cells[ends.to];
  }

  /// Without a heading, more words could as well be more neighbours, or parts of names.
  void check_other_columns() {
    int count = 2;
    for (; !lines_.at_end() && !lines_.is_comment() && lines_.rest()[0] != '{'; ++count) {
      const std::string_view word = lines_.word();
      if (count < 4 && (lines_.separator() != 0 || is_number(word))) continue;
      fail("expected two vertices and at most two numbers, got " + quoted_text(lines_.line()));
    }
    if (columns_ == 0) columns_ = count;
    if (count != columns_)
      fail(concat("expected ", columns_, " columns, as in the first edge, got ", count));
  }

  Lines lines_;
  std::size_t titles_ = 0;  // in the heading, if there is one
  Columns ends_;
  bool aligned_ = false;
  int columns_ = 0;
};

}  // namespace ravine::detail::graph_io
