#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <ravine/io/csv/grid.hpp>
#include <string>
#include <vector>

namespace ravine::detail {

/// Checks that the rows of a column hold one kind of value in one unit, and settles its dates.
class ColumnCheck {
 public:
  ColumnCheck(CsvGrid& grid, CsvColumn& column, const std::vector<std::size_t>& rows)
      : grid_(&grid), column_(&column), rows_(&rows) {
    for (const std::size_t i : rows) {
      const CellForm form = column.forms[i];
      auto& first = first_[static_cast<std::size_t>(form.kind)];
      if (!first) first = i;
      if (form.unit != 0 && !with_unit_) with_unit_ = i;
      if (form.bracketed && !bracketed_) bracketed_ = i;
    }
  }

  /// Returns the unit.
  std::string settle(const io::CsvOptions& options, io::Notes& notes) {
    if (const auto i = first(CellKind::text)) refuse_cell(*i, "a number");
    if (const auto i = first(CellKind::infinite); i && !options.allow_infinite)
      refuse_cell(*i, "a number");
    const auto number = first(CellKind::whole, CellKind::infinite);
    const auto logical = first(CellKind::logical);
    const auto date = first(CellKind::date, CellKind::dotted_date);
    if (number && (logical || date)) refuse_cell(logical ? *logical : *date, "a number");
    if (logical && date) refuse_cell(*logical, "a date");
    const std::string title = grid_->title(column_->index);
    if (logical) notes.push_back({0, concat("read ", title, " as 1 for true and 0 for false")});
    if (bracketed_) note_cell(*bracketed_, concat(column_->values[*bracketed_]), notes);
    if (date) {
      order_dates(options.date_order);
      notes.push_back({0, concat("read ", title, " as days since 1970-01-01")});
      const std::size_t example =
          first(CellKind::date_in_doubt, CellKind::dotted_date).value_or(*date);
      note_cell(example, date_text(column_->values[example]), notes);
      return "days";
    }
    if (!with_unit_) return "";
    const Unit unit = column_->forms[*with_unit_].unit;
    require_unit(unit);
    notes.push_back({0, concat("read ", title, " as the numbers written, in ", known_units[unit])});
    return std::string(known_units[unit]);
  }

 private:
  using Row = std::optional<std::size_t>;

  [[nodiscard]] Row first(CellKind kind) const { return first_[static_cast<std::size_t>(kind)]; }

  [[nodiscard]] Row first(CellKind from, CellKind to) const {
    Row found;
    for (auto k = static_cast<std::size_t>(from); k <= static_cast<std::size_t>(to); ++k) {
      if (const Row row = first_[k]; row && (!found || *row < *found)) found = row;
    }
    return found;
  }

  [[noreturn]] void refuse_cell(std::size_t i, std::string_view expected) const {
    const std::size_t j = column_->index;
    const bool is_text = !column_->is_mostly(has_value);
    grid_->place(i).fail(concat("expected ", expected, " in ", grid_->title(j), ", got ",
                                grid_->quoted(i, j),
                                is_text ? "; a column of text can be read as a factor" : ""));
  }

  void note_cell(std::size_t i, const std::string& reading, io::Notes& notes) const {
    // Each look at a cell splits its whole row again, so a very wide table gets only some.
    if (notes.size() >= 200 || grid_->row(i).fields()[column_->index].starts_with(reading)) return;
    notes.push_back({grid_->place(i).line, concat("read ", grid_->quoted(i, column_->index), " as ",
                                                  reading, ", and others like it")});
  }

  /// A price may lack its currency, but 0.05 beside 5% may or may not be the same.
  void require_unit(Unit unit) const {
    for (const std::size_t i : *rows_) {
      const Unit own = column_->forms[i].unit;
      if (own != unit && (own != 0 || (is_share(unit) && column_->values[i] != 0)))
        refuse_cell(i, concat("a number in ", known_units[unit]));
    }
  }

  void order_dates(io::DateOrder order) {
    using enum io::DateOrder;
    const Row by_day = first(CellKind::day_first);
    const Row by_month = first(CellKind::month_first);
    if (order == detect && by_month)
      order = by_day && *by_day < *by_month ? day_first : month_first;
    if (order == detect && by_day) order = day_first;
    if (order == day_first && by_month) refuse_cell(*by_month, "a date with the day first");
    if (order == month_first && by_day) refuse_cell(*by_day, "a date with the month first");
    if (const Row i = first(CellKind::date_in_doubt); i && order == detect) {
      grid_->place(*i).fail("the date " + grid_->quoted(*i, column_->index) +
                            " may have the day or the month first; set the option date_order");
    }
    if (order != month_first) return;
    for (const std::size_t i : *rows_) {
      if (column_->forms[i].kind < CellKind::date_in_doubt) continue;
      double& days = column_->values[i];
      const auto date = civil_date(days);
      const auto swapped = days_of(static_cast<int>(date.year()),
                                   static_cast<int>(static_cast<unsigned>(date.day())),
                                   static_cast<int>(static_cast<unsigned>(date.month())));
      days += swapped.value_or(0) - std::floor(days);
    }
  }

  CsvGrid* grid_;
  CsvColumn* column_;
  const std::vector<std::size_t>* rows_;
  std::array<Row, cell_kinds> first_{};  // of each kind
  Row with_unit_;
  Row bracketed_;
};

}  // namespace ravine::detail
