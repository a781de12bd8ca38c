#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/io/graph/edge_layout.hpp>
#include <string>
#include <string_view>

namespace ravine::detail::graph_io {

/// The rows of an edge list, one after another.
class EdgeRows {
 public:
  explicit EdgeRows(const EdgeLayout& layout) : layout_(&layout), lines_(layout.lines) {}

  bool next() {
    if (!next_row()) return false;
    if (layout_->chosen) {
      pick_columns();
    } else {
      from = lines_.word();
      to = lines_.word();
    }
    if (from.empty() || to.empty() || is_missing(from, to) || is_missing(to, from)) refuse_row();
    if (!layout_->chosen) check_other_columns();
    loops += from == to ? 1 : 0;
    ++count;
    return true;
  }

  /// Adds the ends of the next rows, for as long as they are plain numbers, and as many as before.
  void read_plain_rows(NumberedEdges& ends) {
    if (layout_->chosen && (layout_->ends.from != 0 || layout_->ends.to != 1)) return;
    const int weights = (layout_->chosen ? static_cast<int>(cells_.size()) : words_) - 2;
    const auto take = [&](Whole first, Whole second) {
      ends.add(first, second);
      loops += first == second ? 1 : 0;
      ++count;
      return true;
    };
    lines_.take_pairs(take, {}, weights);
  }

  [[nodiscard]] const Lines& lines() const { return lines_; }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

  std::string_view from;
  std::string_view to;
  // So far:
  Whole count = 0;
  Whole loops = 0;
  bool has_more_columns = false;
  /// Those among the edges. The ones above the first edge are usual, and not worth a note.
  std::vector<std::size_t> comments;
  /// The repeats of the heading.
  std::vector<std::size_t> headings;

 private:
  [[noreturn]] void refuse_row() const {
    fail("expected an edge, which is two vertices, got " + quoted_text(lines_.line()));
  }

  /// R quotes every name, and writes a bare NA for none.
  [[nodiscard]] bool is_missing(std::string_view end, std::string_view other) const {
    // Other programs quote only the names that hold a separator.
    return end == "NA" && !lines_.is_quoted(end) && lines_.is_quoted(other) &&
           other.find_first_of(" ,;|\t\"") == std::string_view::npos;
  }

  bool next_row() {
    while (lines_.next_filled()) {
      if (lines_.line() == layout_->heading) {
        headings.push_back(lines_.place().line);
      } else if (!lines_.is_comment()) {
        return true;
      } else if (!from.empty()) {
        comments.push_back(lines_.place().line);
      }
    }
    return false;
  }

  void pick_columns() {
    lines_.cells(cells_);
    Columns ends = layout_->ends;
    if (layout_->aligned && cells_.size() != layout_->titles && ends.from == 0) {
      cells_ = lines_.words();
      ends = {};
    }
    if (cells_.size() <= std::max(ends.from, ends.to)) refuse_row();
    has_more_columns = has_more_columns || cells_.size() > 2;
    from = cells_[ends.from];
    to = cells_[ends.to];
  }

  /// Without a heading, more words could as well be more neighbours, or parts of names.
  void check_other_columns() {
    int words = 2;
    has_more_columns = has_more_columns || (!lines_.at_end() && !lines_.is_comment());
    for (; !lines_.at_end() && !lines_.is_comment() && lines_.rest()[0] != '{'; ++words) {
      const std::string_view word = lines_.word();
      if (words < 4 && (lines_.syntax.separator != 0 || whole_number(word) || is_number(word)))
        continue;
      fail("expected two vertices and at most two numbers, got " + quoted_text(lines_.line()) +
           advice);
    }
    if (words_ == 0) {
      words_ = words;
      width_ = row_cells().size();
    }
    if (words == words_) return;
    // Between separators, a cell behind the two vertices may be empty.
    const Words& cells = row_cells();
    if (lines_.syntax.separator == 0 || cells.size() != width_ || cells[0].empty() ||
        cells[1].empty())
      fail(concat("expected ", words_, " columns, as in the first edge, got ", words, advice));
  }

  const Words& row_cells() {
    Lines whole(lines_.line(), *lines_.place().file, lines_.syntax);
    whole.next_line();
    whole.cells(cells_);
    return cells_;
  }

  static constexpr const char* advice =
      "; set the option columns, or name the format as adjacency_list";

  const EdgeLayout* layout_;
  Lines lines_;
  Words cells_;
  // Of the first edge:
  int words_ = 0;
  std::size_t width_ = 0;
};

}  // namespace ravine::detail::graph_io
