#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ravine/io/csv/grid.hpp>
#include <ravine/io/text/name_table.hpp>
#include <vector>

// Which column names the rows.
namespace ravine::detail {

/// Whether a column numbers the rows, as pandas and R write it.
inline bool counts_rows(const CsvColumn& column) {
  for (std::size_t i = 0; i < column.values.size(); ++i) {
    if (column.forms[i].kind != CellKind::whole ||
        (i > 0 && column.values[i] <= column.values[i - 1]))
      return false;
  }
  return true;
}

/// An index has none, though sorting, joining or a row of totals may have disturbed it.
inline bool has_fractions(const CsvColumn& column) {
  return column.count(CellKind::point) + column.count(CellKind::comma) +
             column.count(CellKind::point_in_doubt) + column.count(CellKind::comma_in_doubt) >
         0;
}

/// By the first rows: the file's first column, if it is unread and holds text or rising numbers.
/// Otherwise the first unread one of text, and rather one whose texts all differ.
inline std::optional<std::size_t> find_label_column(CsvGrid& grid,
                                                    const std::vector<char>& is_read) {
  struct Sample {
    NameTable texts;
    CsvColumn cells;
  };
  const std::size_t rows = std::min<std::size_t>(grid.size(), csv_lookahead);
  std::vector<Sample> samples(std::min<std::size_t>(grid.least_width(), 1000));
  for (std::size_t i = 0; i < rows; ++i) {
    const auto& fields = grid.row(i).fields();
    for (std::size_t j = 0; j < samples.size(); ++j) {
      if (is_read[j] != 0) continue;
      samples[j].texts.add(fields[j]);
      samples[j].cells.add(read_cell(fields[j]));
    }
  }
  std::optional<std::size_t> found;
  if (is_read[0] == 0) {
    if (!samples[0].cells.holds_numbers() || counts_rows(samples[0].cells)) return 0;
    found = 0;
  }
  for (std::size_t j = 1; j < samples.size(); ++j) {
    const auto words = samples[j].cells.count(CellKind::text);
    if (2 * static_cast<std::size_t>(words) <= rows) continue;
    if (samples[j].texts.names().size() == rows) return j;
    if (!found) found = j;
  }
  return found;
}

}  // namespace ravine::detail
