#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/io/csv/layout.hpp>
#include <ravine/io/csv/table.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// Walks the rows of data below a header, past units, comments, repeated headers and footnotes.
class CsvBody {
 public:
  explicit CsvBody(const CsvLayout& layout) : names_(&layout.names), rows_(layout.rows) {
    std::vector<int> votes(names_->size());
    CsvRecords sample = rows_;
    for (int k = 0; k < csv_lookahead && sample.next(); ++k) {
      for (std::size_t j = 0; j < std::min(votes.size(), sample.fields().size()); ++j) {
        const CellKind kind = kind_of(sample.fields()[j]);
        if (kind != CellKind::missing) votes[j] += has_value(kind) ? 2 : -1;
      }
    }
    for (std::size_t j = 0; j < votes.size(); ++j) {
      if (votes[j] > 0) numeric_.push_back(j);
    }
    has_header_ = layout.header_line > 0;
  }

  /// False at the end of the data, or at a fault of the records.
  bool next() {
    for (std::size_t expected = rows_.next_line(); rows_.next(); expected = rows_.next_line()) {
      if (is_data()) {
        if (started_ && rows_.line() > expected) blanks_.push_back(expected);
        return started_ = true;
      }
      if (!started_ && is_units()) {
        units_.push_back(rows_.line());
      } else if (repeats_header()) {
        headers_.push_back(rows_.line());
      } else if (started_ && starts_footer(rows_.line() > expected)) {
        return false;
      } else if (is_comment()) {
        comments_.push_back(rows_.line());
      } else {
        return started_ = true;
      }
    }
    return false;
  }

  [[nodiscard]] const CsvRecords& row() const { return rows_; }
  /// The columns whose first rows hold mostly values, and not text.
  [[nodiscard]] const std::vector<std::size_t>& numeric() const { return numeric_; }

  void report(io::Table& table) const {
    const auto skip = [&](const std::vector<std::size_t>& lines, const char* what) {
      note_lines(table.notes, lines, what);
      table.skipped_lines.insert(table.skipped_lines.end(), lines.begin(), lines.end());
    };
    skip(units_, "skipped a row of units");
    skip(headers_, "skipped a repeat of the header");
    skip(comments_, "skipped a comment");
    skip(footer_, "skipped a footnote");
    note_lines(table.notes, blanks_, "skipped an empty row");
  }

 private:
  using Fields = std::vector<std::string_view>;

  /// "Source: the census, 2020" can have as many fields as a row, and a number among them.
  static bool names_a_source(std::string_view field) {
    constexpr std::string_view words =
        "|source|sources|data source|note|notes|quelle|stand|anmerkung|fuente|fonte|nota|bron|"
        "updated|last updated|exported|generated|created|copyright|";
    if (field.empty() || is_digit(field[0])) return false;
    const std::size_t colon = field.substr(0, 20).find(':');
    return colon != std::string_view::npos && is_listed(name_key(field.substr(0, colon)), words);
  }

  [[nodiscard]] bool has_values(const Fields& fields) const {
    for (const std::size_t j : numeric_) {
      if (j >= fields.size()) break;
      if (has_value(kind_of(fields[j]))) return true;
    }
    return false;
  }

  /// The quick test, which nearly every row passes.
  [[nodiscard]] bool is_data() const {
    const Fields& fields = rows_.fields();
    if (fields.size() != names_->size() || names_a_source(fields[0])) return false;
    if (fields[0].size() > 1 && fields[0][0] == '#' && fields[0][1] == ' ') return false;
    // A header such as town,2020,2021 has values too.
    if (has_header_ && fields[0] == names_->front() && fields.back() == names_->back())
      return false;
    if (numeric_.empty()) return true;
    const std::string_view first = fields[numeric_[0]];
    return (started_ && !first.empty() && is_digit(first.back())) || has_values(fields);
  }

  /// Words, and no values, above columns of values. "4 kg" and "<5" are flawed values instead.
  [[nodiscard]] bool is_units() const {
    const Fields& fields = rows_.fields();
    if (!has_header_ || units_.size() == 3 || has_values(fields) || fields[0].starts_with('#') ||
        repeats_header())
      return false;
    // A dash may stand for no unit, in a row that has nothing else.
    bool worded = std::all_of(fields.begin(), fields.end(),
                              [](auto f) { return f.empty() || f == "-" || is_rule(f); });
    for (const std::size_t j : numeric_) {
      if (j >= fields.size() || is_missing(fields[j])) continue;
      const std::string_view word = fields[j];
      const bool scaled = word.starts_with("1000") || word.starts_with("1/");
      if ((is_digit(word[0]) && !scaled) || word[0] == '<' || word[0] == '>') return false;
      worded = true;
    }
    return worded;
  }

  [[nodiscard]] bool repeats_header() const {
    return has_header_ && rows_.fields().size() == names_->size() && rows_.texts() == *names_;
  }

  [[nodiscard]] bool is_comment() const {
    const Fields& fields = rows_.fields();
    return fields[0].starts_with('#') && (fields[0].size() == 1 || !is_missing(fields[0])) &&
           (fields.size() != names_->size() || !has_values(fields));
  }

  /// A remark, and not a row of data that is cut short or lacks its values.
  [[nodiscard]] bool is_remark(const Fields& fields, bool after_gap) const {
    const auto filled = [](std::string_view field) { return !field.empty(); };
    const auto first = std::find_if(fields.begin(), fields.end(), filled);
    const std::string_view text = *first;
    if (kind_of(text) != CellKind::text) return false;
    if (names_a_source(text) || (text.starts_with("# ") && fields.size() != names_->size()))
      return true;
    const bool marked = text.find(':') != std::string_view::npos || text[0] == '*' ||
                        text[0] == '#' || text[0] == '(' || text.starts_with("\xC2\xA9");
    if (has_values(fields)) return fields.size() != names_->size() && (marked || after_gap);
    const auto words = std::count(text.begin(), text.end(), ' ') +
                       (rows_.separator() == ' ' ? std::ssize(fields) : 1);
    const bool alone = std::none_of(first + 1, fields.end(), filled);
    if (fields.size() != names_->size())
      return marked || after_gap || words > 1 || !is_digit(text[0]);
    if (!alone) return after_gap || text.ends_with(':');
    return marked || after_gap || (words >= 4 && !is_digit(text[0]));
  }

  /// A footer starts with a remark, and holds no row of data.
  bool starts_footer(bool after_gap) {
    if (rows_.line() < no_footer_before_ || !is_remark(rows_.fields(), after_gap)) return false;
    std::vector<std::size_t> lines{rows_.line()};
    CsvRecords ahead = rows_;
    while (ahead.next()) {
      no_footer_before_ = ahead.line();
      if (has_values(ahead.fields()) && !is_remark(ahead.fields(), true)) return false;
      lines.push_back(ahead.line());
    }
    if (!ahead.fault().empty()) return false;
    footer_ = std::move(lines);
    return true;
  }

  const std::vector<std::string>* names_;
  CsvRecords rows_;
  std::vector<std::size_t> numeric_;
  bool has_header_ = false;
  bool started_ = false;
  std::size_t no_footer_before_ = 0;
  // The lines that were passed over.
  std::vector<std::size_t> units_;
  std::vector<std::size_t> headers_;
  std::vector<std::size_t> comments_;
  std::vector<std::size_t> footer_;
  std::vector<std::size_t> blanks_;
};

}  // namespace ravine::detail
