#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ravine/io/csv/column_check.hpp>
#include <ravine/io/csv/decimal_mark.hpp>
#include <ravine/io/csv/factors.hpp>
#include <ravine/io/csv/labels.hpp>
#include <ravine/io/csv/summaries.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ravine::detail {

/// From a file whose header has been found to a Table.
class CsvReader {
 public:
  CsvReader(CsvLayout layout, const io::CsvOptions& options, const Text& text)
      : layout_(std::move(layout)), options_(&options), text_(&text) {
    table_.notes = text.notes();
    note_layout();
  }
  CsvReader(const CsvReader&) = delete;
  CsvReader& operator=(const CsvReader&) = delete;

  io::Table read() {
    CsvGrid grid(layout_, *options_, text_->name());
    read_cells(grid);
    if (grid.size() == 0 || (order_.empty() && factor_order_.empty())) refuse_empty();
    settle_decimal_mark(grid);
    const std::vector<FactorColumn> factors = read_factors(grid, factor_order_);
    const std::vector<std::size_t> rows = complete_rows(grid, factors, find_summaries(grid));
    if (rows.empty()) refuse_empty();
    copy_values(grid, rows);
    for (const FactorColumn& factor : factors)
      table_.factors.push_back(factor.factor(layout_.names[factor.index()], rows));
    read_labels(grid, rows);
    std::sort(table_.skipped_lines.begin(), table_.skipped_lines.end());
    return std::move(table_);
  }

 private:
  using Indices = std::vector<std::size_t>;

  [[noreturn]] void refuse_empty() const {
    Place{&text_->name()}.fail("expected at least one complete row of numbers, got none");
  }

  void note(std::size_t line, std::string text) { table_.notes.push_back({line, std::move(text)}); }

  void note_layout() {
    const char separator = layout_.rows.separator();
    if (options_->separator == 0 && separator != ',' && layout_.names.size() > 1) {
      const char* const name = separator == '\t' ? "tabs" : "spaces";
      note(0, "split the fields at " + (separator > ' ' ? concat('"', separator, '"') : name));
    }
    CsvRecords first = layout_.rows;
    const std::size_t top =
        layout_.header_line > 0 || !first.next() ? layout_.header_line : first.line();
    std::vector<std::size_t> titles;
    for (CsvRecords above(text_->view(), separator); above.next() && above.line() < top;)
      titles.push_back(above.line());
    note_lines(table_.notes, titles, "skipped a title");
    if (layout_.is_numbered) note(top, "read this row of numbers as the header");
    if (layout_.header_line == 0) {
      if (!options_->header) note(top, "found no header, and read this line as data");
    } else if (has_row_names(layout_)) {
      layout_.names.emplace(layout_.names.begin());
      note(top, "took the first column for the names of the rows, as the header lacks one name");
    } else if (std::string& name = layout_.names[0];
               name.starts_with("# ") && !name.starts_with("# of ")) {
      name = std::string(trim(name.substr(1)));  // NumPy's mark
    }
  }

  [[nodiscard]] std::size_t column_named(const std::string& name) const {
    const auto found = columns_named(layout_.names, name);
    if (found.size() == 1) return found.front();
    std::string known =
        layout_.header_line == 0 ? "; the file has no header" : "; the columns are ";
    for (std::size_t j = 0;
         layout_.header_line > 0 && j < std::min<std::size_t>(layout_.names.size(), 30); ++j)
      known += (j > 0 ? ", " : "") + quoted_text(layout_.names[j]);
    Place{&text_->name(), layout_.header_line}.fail(
        concat("expected one column named ", quoted_text(name), ", got ", found.size(), known));
  }

  /// Leaves the cells of the columns of values in columns_, and the factors in factor_order_.
  void read_cells(CsvGrid& grid) {
    is_read_.assign(layout_.names.size(), 0);
    for (const std::string& name : options_->factors) {
      const std::size_t j = column_named(name);
      if (std::exchange(is_read_[j], 1) == 0) factor_order_.push_back(j);
    }
    for (const std::string& name : options_->columns) order_.push_back(column_named(name));
    if (!options_->labels.empty()) label_column_ = column_named(options_->labels);
    const bool all = options_->columns.empty();
    for (std::size_t j = 0; all && j < is_read_.size(); ++j) {
      if (j != label_column_) order_.push_back(j);
    }
    std::erase_if(order_, [&](std::size_t j) { return is_read_[j] != 0; });
    if (CsvRecords first = layout_.rows; layout_.doubtful && first.next()) {
      Place{&text_->name(), first.line()}.fail(
          "this row of text and numbers may be a header or data; name the columns, or set the "
          "option header");
    }
    Indices sorted = order_;
    std::sort(sorted.begin(), sorted.end());
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
    CsvBody body(layout_);
    columns_ = grid.read(body, sorted);
    body.report(table_);
    numeric_ = body.numeric();
    sort_out_columns(grid, all);
  }

  /// Moves the columns of text among the factors, or leaves them out if they were not asked for.
  void sort_out_columns(CsvGrid& grid, bool all) {
    std::vector<char> has_values(is_read_.size());
    std::string left_out;
    for (const CsvColumn& column : columns_) {
      const std::size_t j = column.index;
      const bool is_index =
          all && j == 0 && layout_.header_line > 0 && columns_.size() > 1 &&
          (layout_.names[0].empty() || layout_.names[0] == "Unnamed: 0") &&
          (!column.holds_numbers() || !has_fractions(column) || grid.row(0).starts_with_quote());
      const bool is_factor = options_->text_as_factors && !is_index && !column.holds_numbers() &&
                             !column.is_mostly(is_date) && column.count(CellKind::text) > 0;
      has_values[j] = !is_factor && (!all || (!is_index && column.holds_numbers())) ? 1 : 0;
      if (is_factor) factor_order_.push_back(j);
      if (is_factor || has_values[j] != 0) {
        is_read_[j] = 1;
        grid.require_column(j);
      } else if (left_out.size() < 300 && (!layout_.names[j].empty() || j < grid.least_width())) {
        left_out += (left_out.empty() ? "" : ", ") + grid.title(j);
      }
    }
    if (!left_out.empty()) note(0, "left out of the numbers: " + left_out);
    std::erase_if(order_, [&](std::size_t j) { return has_values[j] == 0; });
    std::erase_if(columns_, [&](const CsvColumn& column) { return has_values[column.index] == 0; });
  }

  /// The other columns of numbers, as evidence. Only a small file is read twice without need.
  void read_others(CsvGrid& grid) {
    if (std::exchange(has_others_, true)) return;
    Indices indices = numeric_;
    std::erase_if(indices,
                  [&](std::size_t j) { return is_read_[j] != 0 || j >= grid.least_width(); });
    others_ = grid.read_again(indices);
  }

  void settle_decimal_mark(CsvGrid& grid) {
    const char separator = layout_.rows.separator();
    if (layout_.names.size() == 1 && options_->separator == 0) refuse_spaces(grid);
    char mark = own_decimal_mark(grid, columns_, options_->decimal);
    const bool in_doubt = mark == 0 && (first_cell(columns_, CellKind::point_in_doubt) ||
                                        first_cell(columns_, CellKind::comma_in_doubt));
    if (in_doubt || text_->view().size() < 1'000'000) read_others(grid);
    if (mark == 0) mark = other_decimal_mark(others_);
    if (options_->decimal == 0 && mark != 0 && (mark == ',' || in_doubt))
      note(0, concat("read \"", mark, "\" as the decimal mark",
                     in_doubt ? ", as another column has it" : ""));
    if (mark == 0) mark = assumed_decimal_mark(grid, columns_, separator, table_.notes);
    apply_decimal_mark(columns_, mark);
    apply_decimal_mark(others_, mark);
  }

  /// In a file of one column, "1 200" may as well be two.
  void refuse_spaces(CsvGrid& grid) const {
    for (std::size_t i = 0; !columns_.empty() && i < grid.size(); ++i) {
      const CellForm form = columns_[0].forms[i];
      if (!is_numeric(form.kind) || form.unit != 0 || std::abs(columns_[0].values[i]) < 1000)
        continue;
      if (grid.row(i).fields()[0].find(' ') == std::string_view::npos) continue;
      grid.place(i).fail(concat("expected one number, got ", grid.quoted(i, 0),
                                ", which may be two; set the option separator"));
    }
  }

  std::vector<char> find_summaries(CsvGrid& grid) {
    // Among many rows a total stands out so far that a few columns show it.
    const std::size_t most = grid.size() > 20'000 ? 4 : 12;
    std::vector<const CsvColumn*> numbers;
    for (const auto* group : {&columns_, &others_}) {
      for (const CsvColumn& column : *group) {
        if (numbers.size() < most && column.holds_numbers()) numbers.push_back(&column);
      }
    }
    if (options_->summaries == io::Summaries::keep || numbers.empty() || grid.size() < 2)
      return std::vector<char>(grid.size());
    return SummaryFinder(grid, numbers, options_->summaries).find(table_);
  }

  Indices complete_rows(const CsvGrid& grid, const std::vector<FactorColumn>& factors,
                        const std::vector<char>& is_summary) {
    std::vector<std::size_t> gaps(grid.size());  // for each row, 1 + a column that lacks its value
    for (const FactorColumn& factor : factors) {
      for (std::size_t i = 0; i < gaps.size(); ++i)
        gaps[i] = factor.is_missing_in(i) ? factor.index() + 1 : gaps[i];
    }
    std::for_each(columns_.rbegin(), columns_.rend(), [&](const CsvColumn& column) {
      if (column.count(CellKind::missing) == 0) return;
      for (std::size_t i = 0; i < gaps.size(); ++i) {
        if (column.forms[i].kind == CellKind::missing) gaps[i] = column.index + 1;
      }
    });
    Indices rows;
    rows.reserve(gaps.size());
    for (std::size_t i = 0; i < gaps.size(); ++i) {
      if (is_summary[i] != 0) continue;
      if (gaps[i] == 0) {
        rows.push_back(i);
      } else if (options_->missing == io::Missing::drop) {
        table_.dropped_lines.push_back(grid.place(i).line);
      } else {
        grid.place(i).fail(concat("the value in ", grid.title(gaps[i] - 1),
                                  " is missing; fill it in, or ask for such rows to be dropped"));
      }
    }
    note_lines(table_.notes, table_.dropped_lines, "dropped a row with a missing value");
    return rows;
  }

  void copy_values(CsvGrid& grid, const Indices& rows) {
    table_.values.resize(std::ssize(rows), std::ssize(order_));
    for (Index k = 0; const std::size_t j : order_) {
      CsvColumn& column = *std::partition_point(columns_.begin(), columns_.end(),
                                                [j](const CsvColumn& c) { return c.index < j; });
      table_.names.push_back(layout_.names[j]);
      table_.units.push_back(ColumnCheck(grid, column, rows).settle(*options_, table_.notes));
      for (Index row = 0; const std::size_t i : rows) table_.values(row++, k) = column.values[i];
      ++k;
    }
  }

  void read_labels(CsvGrid& grid, const Indices& rows) {
    const auto column = label_column_ ? label_column_ : find_label_column(grid, is_read_);
    if (!column) return;
    grid.require_column(*column);
    if (!label_column_ && *column > 0)
      note(0, "took the names of the rows from " + grid.title(*column));
    table_.labels.reserve(rows.size());
    for (const std::size_t i : rows)
      table_.labels.push_back(unquoted(grid.row(i, *column + 1).fields().back()));
  }

  CsvLayout layout_;
  const io::CsvOptions* options_;
  const Text* text_;
  io::Table table_;
  // By their places in the file:
  Indices order_;  // the columns of values, as the table will have them
  Indices factor_order_;
  Indices numeric_;
  std::optional<std::size_t> label_column_;
  std::vector<char> is_read_;
  // In the file's order:
  std::vector<CsvColumn> columns_;
  std::vector<CsvColumn> others_;
  bool has_others_ = false;
};

}  // namespace ravine::detail
