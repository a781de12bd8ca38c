#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/io/csv/cells.hpp>
#include <ravine/io/csv/table.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Reads the rows below a header.
class CsvReader {
 public:
  CsvReader(CsvLayout layout, const io::CsvOptions& options, std::string file)
      : layout_(std::move(layout)), options_(&options), file_(std::move(file)) {}

  io::Table read() {
    const std::vector<std::size_t> columns =
        options_->columns.empty() ? numeric_columns() : named_columns();
    if (CsvRecords first = layout_.rows; layout_.doubtful && first.next()) {
      throw io::ParseError(file_, first.line(),
                           "this row of text and numbers may be a header or data; name the "
                           "columns, or set the option header");
    }
    io::Table table;
    for (const std::size_t j : columns) table.names.push_back(layout_.names[j]);
    CsvCells cells(file_, options_->decimal);
    const bool labelled = std::find(columns.begin(), columns.end(), 0) == columns.end();
    CsvRecords& rows = layout_.rows;
    while (rows.next()) {
      const auto& fields = rows.fields();
      check_row(fields);
      const auto gap = std::find_if(columns.begin(), columns.end(),
                                    [&](std::size_t j) { return is_missing(fields[j]); });
      if (gap != columns.end()) {
        if (options_->missing == io::Missing::refuse) {
          fail(concat("the value in column ", label(*gap),
                      " is missing; fill it in, or ask for such rows to be dropped"));
        }
        table.dropped_lines.push_back(rows.line());
        continue;
      }
      for (const std::size_t j : columns) read_cell(j, cells);
      if (labelled) table.labels.push_back(fields[0]);
    }
    if (!rows.fault().empty()) fail(std::string(rows.fault()));
    const std::vector<double> values = std::move(cells).finish(rows.separator());
    if (values.empty())
      throw io::ParseError(file_, 0, "expected at least one complete row of numbers, got none");
    const Index width = std::ssize(columns);
    table.values =
        Eigen::Map<const ColumnMatrix<>>(values.data(), width, std::ssize(values) / width)
            .transpose();
    return table;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw io::ParseError(file_, layout_.rows.line(), cause);
  }

  [[nodiscard]] std::string label(std::size_t j) const {
    return layout_.names[j].empty() ? concat(j + 1) : quoted_text(layout_.names[j]);
  }

  void read_cell(std::size_t j, CsvCells& cells) const {
    const std::string& field = layout_.rows.fields()[j];
    if (layout_.names.size() == 1 && field.find(' ') != std::string::npos) {
      fail(concat("expected one number, got ", quoted_text(field),
                  "; a space is not taken as a separator"));
    }
    if (cells.add(field, layout_.rows.line())) return;
    const auto infinite = parse_infinity(field);
    if (!infinite || !options_->allow_infinite)
      fail(concat("expected a number in column ", label(j), ", got ", quoted_text(field)));
    cells.add(*infinite);
  }

  /// A row may differ from the header only by empty fields at the end.
  void check_row(const std::vector<std::string>& fields) const {
    const auto& names = layout_.names;
    const auto& longer = fields.size() > names.size() ? fields : names;
    const auto common = static_cast<std::ptrdiff_t>(std::min(fields.size(), names.size()));
    const bool padded =
        std::all_of(longer.begin() + common, longer.end(), [](const auto& f) { return f.empty(); });
    if (!padded || fields.size() <= last_column_) {
      fail(concat("expected ", names.size(), " fields, got ", fields.size()));
    }
    // Read as data, a spreadsheet's last line would be one wild observation.
    if (const std::string first = fields[0].size() <= 12 ? name_key(fields[0]) : "";
        is_total(first)) {
      CsvRecords ahead = layout_.rows;
      if (!ahead.next())
        fail(concat("the last row starts with ", quoted_text(fields[0]),
                    " and looks like a total; remove it"));
    }
  }

  static bool is_total(std::string_view key) {
    return key == "total" || key == "totals" || key == "total:" || key == "grand total" ||
           key == "sum";
  }

  std::vector<std::size_t> named_columns() {
    std::vector<std::size_t> columns;
    for (const std::string& name : options_->columns) {
      const auto found = columns_named(layout_.names, name);
      if (found.size() != 1) {
        std::string known =
            layout_.header_line == 0 ? "; the file has no header" : "; the columns are ";
        for (std::size_t j = 0;
             layout_.header_line > 0 && j < std::min<std::size_t>(layout_.names.size(), 30); ++j) {
          known += (j > 0 ? ", " : "") + quoted_text(layout_.names[j]);
        }
        throw io::ParseError(
            file_, layout_.header_line,
            concat("expected one column named ", quoted_text(name), ", got ", found.size(), known));
      }
      columns.push_back(found.front());
      last_column_ = std::max(last_column_, found.front());
    }
    return columns;
  }

  /// Those with more numbers than text, so that a typing error is reported and drops no column.
  std::vector<std::size_t> numeric_columns() {
    std::vector<int> votes(layout_.names.size());
    CsvRecords rows = layout_.rows;
    while (rows.next()) {
      for (std::size_t j = 0; j < std::min(votes.size(), rows.fields().size()); ++j) {
        const std::string& field = rows.fields()[j];
        if (!is_missing(field)) votes[j] += is_number(field) || parse_infinity(field) ? 2 : -1;
      }
    }
    std::vector<std::size_t> columns;
    for (std::size_t j = 0; j < votes.size(); ++j) {
      if (votes[j] > 0) columns.push_back(last_column_ = j);
    }
    return columns;
  }

  CsvLayout layout_;
  const io::CsvOptions* options_;
  std::string file_;
  std::size_t last_column_ = 0;
};

}  // namespace ravine::detail
