#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ravine/core/look_ahead.hpp>
#include <ravine/io/csv/body.hpp>
#include <ravine/io/text/place.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// The cells of one column of the file.
struct CsvColumn {
  std::size_t index = 0;
  std::vector<double> values = {};
  std::vector<CellForm> forms = {};
  std::array<std::ptrdiff_t, cell_kinds> counts = {};

  EIGEN_ALWAYS_INLINE void add(const Cell& cell) {
    look_ahead(&values.emplace_back(cell.value), 256);
    look_ahead(&forms.emplace_back(cell.form), 256);
    ++counts[static_cast<std::size_t>(cell.form.kind)];
  }

  [[nodiscard]] std::ptrdiff_t count(CellKind kind) const {
    return counts[static_cast<std::size_t>(kind)];
  }

  /// Whether such cells outweigh the others, so that a typing error is reported and drops no
  /// column.
  template <std::predicate<CellKind> Test>
  [[nodiscard]] bool is_mostly(Test test) const {
    std::ptrdiff_t passing = 0;
    for (std::size_t k = 0; k < cell_kinds; ++k)
      passing += test(static_cast<CellKind>(k)) ? counts[k] : 0;
    return 2 * passing > std::ssize(forms) - count(CellKind::missing) - passing;
  }

  [[nodiscard]] bool holds_numbers() const { return is_mostly(is_numeric); }
};

/// A table's rows of data. It keeps where each starts, so that any text can be looked up again.
class CsvGrid {
 public:
  CsvGrid(const CsvLayout& layout, const io::CsvOptions& options, const std::string& file)
      : names_(&layout.names), file_(&file), records_(layout.rows) {
    for (const std::string& mark : options.missing_marks) {
      marks_.push_back(name_key(mark));
      if (const Cell cell = read_cell(trim(mark)); is_numeric(cell.form.kind))
        marked_values_.push_back(cell.value);
    }
  }

  /// Finds the rows, and on the way reads these columns, which are in increasing order.
  std::vector<CsvColumn> read(CsvBody& body, const std::vector<std::size_t>& indices) {
    std::vector<CsvColumn> columns = empty_columns(indices);
    const std::size_t bytes = records_.bytes_left();
    while (body.next()) {
      const CsvRecords& row = body.row();
      rows_.push_back(row.position());
      require_width(row);
      add_cells(row, columns);
      if (rows_.size() == 100) reserve(columns, 110 * bytes / (bytes - row.bytes_left()));
    }
    if (!body.row().fault().empty())
      Place{file_, body.row().line()}.fail(std::string(body.row().fault()));
    return columns;
  }

  /// More columns of the same rows.
  std::vector<CsvColumn> read_again(const std::vector<std::size_t>& indices) {
    std::vector<CsvColumn> columns = empty_columns(indices);
    for (std::size_t i = 0; i < size() && !indices.empty(); ++i)
      add_cells(row(i, indices.back() + 1), columns);
    return columns;
  }

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  /// The fields that every row has. The header may have more, without names.
  [[nodiscard]] std::size_t least_width() const { return least_width_; }

  /// The first `count` fields of a row. It holds until the next call.
  const CsvRecords& row(std::size_t i, std::size_t count = CsvRecords::max_fields + 1) {
    records_.seek(rows_[i]);
    records_.next(count);
    return records_;
  }

  std::string quoted(std::size_t i, std::size_t column) {
    return quoted_text(unquoted(row(i).fields()[column]));
  }

  [[nodiscard]] Place place(std::size_t i) const { return {file_, rows_[i].line}; }

  /// What a message calls a column.
  [[nodiscard]] std::string title(std::size_t j) const {
    return (*names_)[j].empty() ? concat("column ", j + 1) : "column " + quoted_text((*names_)[j]);
  }

  [[nodiscard]] bool is_marked_missing(std::string_view text) const {
    return !marks_.empty() &&
           std::find(marks_.begin(), marks_.end(), name_key(text)) != marks_.end();
  }

  void require_column(std::size_t j) {
    for (std::size_t i = 0; j >= least_width_ && i < size(); ++i) {
      if (row(i).fields().size() <= j) refuse_width(records_);
    }
  }

 private:
  static std::vector<CsvColumn> empty_columns(const std::vector<std::size_t>& indices) {
    std::vector<CsvColumn> columns(indices.size());
    for (std::size_t k = 0; k < indices.size(); ++k) columns[k].index = indices[k];
    return columns;
  }

  void reserve(std::vector<CsvColumn>& columns, std::size_t count) {
    rows_.reserve(count);
    for (CsvColumn& column : columns) {
      if (column.index >= least_width_) break;
      column.values.reserve(count);
      column.forms.reserve(count);
    }
  }

  [[noreturn]] void refuse_width(const CsvRecords& record) const {
    Place{file_, record.line()}.fail(
        concat("expected ", names_->size(), " fields, got ", record.fields().size()));
  }

  /// A row may differ from the header only by empty fields at the end.
  void require_width(const CsvRecords& record) {
    const auto& fields = record.fields();
    const auto filled = [](const auto& field) { return !field.empty(); };
    if (fields.size() > names_->size() &&
        std::any_of(fields.begin() + std::ssize(*names_), fields.end(), filled))
      refuse_width(record);
    if (fields.size() >= least_width_) return;
    if (std::any_of(names_->begin() + std::ssize(fields), names_->end(), filled))
      refuse_width(record);
    least_width_ = fields.size();
  }

  void add_cells(const CsvRecords& record, std::vector<CsvColumn>& columns) const {
    const auto& fields = record.fields();
    for (CsvColumn& column : columns) {
      if (column.index >= fields.size()) break;
      const std::string_view text = fields[column.index];
      Cell cell = read_plain_number(text);
      if (cell.form.kind == CellKind::text) {
        // Trying a word as an amount, a date and so on is slow, and futile in a column of words.
        const std::ptrdiff_t words = column.count(CellKind::text);
        if (text.empty() || words < 1000 || 2 * words < std::ssize(column.forms))
          cell = read_unusual_cell(text);
      }
      if (!marks_.empty() && is_marked_missing(cell, text)) cell = {.form = {CellKind::missing}};
      column.add(cell);
    }
  }

  [[nodiscard]] bool is_marked_missing(const Cell& cell, std::string_view text) const {
    if (!is_numeric(cell.form.kind)) return is_marked_missing(text);
    return std::find(marked_values_.begin(), marked_values_.end(), cell.value) !=
           marked_values_.end();
  }

  const std::vector<std::string>* names_;
  const std::string* file_;
  CsvRecords records_;
  std::vector<CsvRecords::Position> rows_;
  std::size_t least_width_ = names_->size();
  std::vector<std::string> marks_;
  std::vector<double> marked_values_;
};

}  // namespace ravine::detail
