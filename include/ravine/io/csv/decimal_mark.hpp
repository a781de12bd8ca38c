#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ravine/io/csv/grid.hpp>
#include <vector>

// "1,234" and "1.234" each have two readings, so the decimal mark is settled by the cells that have
// only one.
namespace ravine::detail {

struct CellAt {
  std::size_t row;
  std::size_t column;
};

/// The first cell of a kind, by rows.
inline std::optional<CellAt> first_cell(const std::vector<CsvColumn>& columns, CellKind kind) {
  std::optional<CellAt> first;
  for (const CsvColumn& column : columns) {
    if (column.count(kind) == 0) continue;
    const std::size_t end = std::min(column.forms.size(), first ? first->row : column.forms.size());
    std::size_t i = 0;
    while (i < end && column.forms[i].kind != kind) ++i;
    if (i < end) first = {i, column.index};
  }
  return first;
}

/// The mark of the columns that are read; 0 if they do not show it. All must agree with it.
inline char own_decimal_mark(CsvGrid& grid, const std::vector<CsvColumn>& columns, char given) {
  const auto point = first_cell(columns, CellKind::point);
  const auto comma = first_cell(columns, CellKind::comma);
  if (const auto other = given == '.' ? comma : point; given != 0 && other) {
    grid.place(other->row)
        .fail(concat(grid.quoted(other->row, other->column),
                     " has another decimal mark than the option decimal"));
  }
  if (point && comma) {
    const auto [first, second] =
        point->row <= comma->row ? std::pair(*point, *comma) : std::pair(*comma, *point);
    grid.place(second.row)
        .fail(concat(grid.quoted(second.row, second.column), " has another decimal mark than line ",
                     grid.place(first.row).line));
  }
  if (given != 0 || (!point && !comma)) return given;
  return point ? '.' : ',';
}

/// The mark of the other columns of numbers; 0 if they show none, or both.
inline char other_decimal_mark(std::vector<CsvColumn> others) {
  std::erase_if(others, [](const CsvColumn& column) { return !column.holds_numbers(); });
  const bool point = first_cell(others, CellKind::point).has_value();
  if (point == first_cell(others, CellKind::comma).has_value()) return 0;
  return point ? '.' : ',';
}

/// Whether a column has both 850 and 1.200. A program writes either all decimals or no last zero.
inline bool looks_grouped(const CsvColumn& column) {
  bool has_whole = false;
  bool has_last_zero = false;
  for (std::size_t i = 0; i < column.forms.size(); ++i) {
    const double size = std::abs(column.values[i]);
    const CellKind kind = column.forms[i].kind;
    has_whole = has_whole || (kind == CellKind::whole && size > 0 && size < 1000);
    has_last_zero =
        has_last_zero || (kind == CellKind::point_in_doubt && std::llround(1000 * size) % 10 == 0);
  }
  return has_whole && has_last_zero;
}

/// With no evidence in the file, only a point can be taken for the decimal mark. Where it groups
/// thousands, the comma is the decimal mark and does not separate the fields.
inline char assumed_decimal_mark(CsvGrid& grid, const std::vector<CsvColumn>& columns,
                                 char separator, io::Notes& notes) {
  const auto comma = first_cell(columns, CellKind::comma_in_doubt);
  const auto point = first_cell(columns, CellKind::point_in_doubt);
  if (!comma && !point) return '.';
  const CellAt at = comma ? *comma : *point;
  const std::string text = grid.quoted(at.row, at.column);
  if (comma || separator == ';' ||
      (separator != ',' && std::any_of(columns.begin(), columns.end(), looks_grouped))) {
    grid.place(at.row).fail("the mark in " + text +
                            " may be a decimal mark or group thousands; set the option decimal");
  }
  notes.push_back({grid.place(at.row).line, "took the point in " + text + " for a decimal mark"});
  return '.';
}

inline void apply_decimal_mark(std::vector<CsvColumn>& columns, char mark) {
  const CellKind grouped = mark == ',' ? CellKind::point_in_doubt : CellKind::comma_in_doubt;
  for (CsvColumn& column : columns) {
    for (std::size_t i = 0; i < column.forms.size() && column.count(grouped) > 0; ++i) {
      if (column.forms[i].kind == grouped) column.values[i] = std::round(1000 * column.values[i]);
    }
  }
}

}  // namespace ravine::detail
