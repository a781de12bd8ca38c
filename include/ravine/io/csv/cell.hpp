#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <ravine/core/types.hpp>
#include <ravine/io/csv/amount.hpp>
#include <ravine/io/csv/date.hpp>
#include <ravine/io/text/number.hpp>
#include <string>
#include <string_view>

// What one field of a table holds, as far as it tells by itself.
namespace ravine::detail {

enum class CellKind : std::uint8_t {
  whole,           ///< a number without a point or a comma
  point,           ///< one whose decimal mark can only be the point
  comma,           ///< or the comma
  point_in_doubt,  ///< 1.234, whose value is a thousand times as large if the point groups digits
  comma_in_doubt,  ///< 1,234
  infinite,
  logical,
  date,
  day_first,      ///< 31/01/2020
  month_first,    ///< 01/31/2020
  date_in_doubt,  ///< 01/02/2020, with the value that it has if the day comes first
  dotted_date,    ///< 01.02.2020, likewise
  missing,
  text,
};

inline constexpr std::size_t cell_kinds = static_cast<std::size_t>(CellKind::text) + 1;

constexpr bool is_numeric(CellKind kind) { return kind <= CellKind::infinite; }
constexpr bool is_date(CellKind kind) { return kind >= CellKind::date && kind < CellKind::missing; }
constexpr bool has_value(CellKind kind) { return kind < CellKind::missing; }

/// How a cell is written.
struct alignas(4) CellForm {
  CellKind kind = CellKind::text;
  Unit unit = 0;
  bool bracketed = false;
};

struct Cell {
  double value = std::numeric_limits<double>::quiet_NaN();
  CellForm form = {};
};

/// Nothing, or a mark of pandas, R, SQL, Stata, a spreadsheet or a statistical office for no value.
inline bool is_missing(std::string_view text) {
  constexpr std::string_view marks =
      "|na|n/a|n.a.|n.a|n.d.|n/d|k.a.|<na>|nan|-nan|nat|null|none|nil|missing|\\n|#n/a|#na|#n/a "
      "n/a|"
      "#nv|1.#ind|-1.#ind|1.#qnan|-1.#qnan|(x)|(d)|(na)|[x]|[c]|[z]|:|?|"
      "\xE2\x80\x93|\xE2\x80\x94|\xE2\x80\xA6|#\xD0\xBD/\xD0\xB4|";  // dashes, dots, a Cyrillic
                                                                     // #N/A
  if (text.empty()) return true;
  if (text.size() > 16) return false;
  const bool repeated = text.find_first_not_of(text[0]) == std::string_view::npos;
  if (repeated && (text[0] == '.' || text[0] == '-' || (text[0] == '#' && text.size() > 2)))
    return true;
  if (text[0] == '#' && (text.back() == '!' || text.back() == '?')) return true;
  if (text.size() == 2 && text[0] == '.' && text[1] >= 'a' && text[1] <= 'z') return true;
  return text.starts_with("Err:5") || is_listed(name_key(text), marks);
}

inline constexpr std::array<double, 20> powers_of_ten{1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,
                                                      1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13,
                                                      1e14, 1e15, 1e16, 1e17, 1e18, 1e19};

/// The usual number, such as -12.5 or 12,5, in one pass. Text if it is anything else.
EIGEN_ALWAYS_INLINE Cell read_plain_number(std::string_view text) {
  const char* const end = text.data() + text.size();
  const char* const first = text.data() + (text.starts_with('-') ? 1 : 0);
  const char* at = first;
  std::uint64_t digits = 0;
  const auto read_digits = [&] {
    const char* const from = at;
    for (; at != end && is_digit(*at); ++at)
      digits = 10 * digits + static_cast<unsigned>(*at - '0');
    return static_cast<std::size_t>(at - from);
  };
  const std::size_t before = read_digits();
  if (before == 0) return {};
  const char mark = at != end && (*at == '.' || *at == ',') ? *at++ : '\0';
  const std::size_t after = mark == 0 ? 0 : read_digits();
  CellKind kind = mark == '.' ? CellKind::point : CellKind::comma;
  if (mark == 0) kind = CellKind::whole;
  if (after == 3 && before <= 3 && *first != '0' && at == end)
    kind = mark == '.' ? CellKind::point_in_doubt : CellKind::comma_in_doubt;
  // Both numbers are exact, so their quotient is rounded correctly.
  if (at == end && before + after < powers_of_ten.size() && digits <= std::uint64_t{1} << 53U) {
    const double size =
        static_cast<double>(static_cast<std::int64_t>(digits)) / powers_of_ten[after];
    return {std::copysign(size, first == text.data() ? 1.0 : -1.0), {kind}};
  }
  if (at != end && *at != 'e' && *at != 'E') return {};
  const auto value = mark == ',' ? parse_number(text, ',') : parse_plain(text);
  return value ? Cell{*value, {kind}} : Cell{};
}

/// A number with grouped digits, a unit or an unusual sign. Text if it is none.
inline Cell read_amount(std::string_view text) {
  const Amount amount = split_amount(text);
  const std::string_view number = amount.number;
  if (number.empty() ||
      (amount.negative && !is_digit(number[0]) && number[0] != '.' && number[0] != ','))
    return {};
  const auto by_point = parse_number(number, '.');
  const auto by_comma = parse_number(number, ',');
  if (!by_point && !by_comma) return {};
  Cell cell{by_point ? *by_point : *by_comma,
            {by_point ? CellKind::point : CellKind::comma, amount.unit, amount.bracketed}};
  if (by_point == by_comma) {
    cell.form.kind = CellKind::whole;
  } else if (by_point && by_comma && number.find(',') == std::string_view::npos) {
    cell.form.kind = CellKind::point_in_doubt;
  } else if (by_point && by_comma && !is_listed(known_units[amount.unit], "|$|US$|\xC2\xA3|")) {
    cell.value = *by_comma;  // dollars and pounds are not written with a decimal comma
    cell.form.kind = CellKind::comma_in_doubt;
  }
  if (amount.negative) cell.value = -cell.value;
  return cell;
}

inline Cell read_date(const Date& date) {
  if (!date.month_first) return {date.day_first.value_or(0), {CellKind::day_first}};
  if (!date.day_first) return {*date.month_first, {CellKind::month_first}};
  if (date.day_first == date.month_first) return {*date.day_first, {CellKind::date}};
  return {*date.day_first, {date.dotted ? CellKind::dotted_date : CellKind::date_in_doubt}};
}

/// Infinity or a logical value. Text if it is neither.
inline Cell read_word(std::string_view text) {
  if (text.size() > 16) return {};
  const bool has_sign = text.starts_with('-') || text.starts_with('+');
  const std::string key = name_key(text.substr(has_sign ? 1 : 0));
  if (is_listed(key, "|inf|infinity|\xE2\x88\x9E|")) {
    constexpr double infinite = std::numeric_limits<double>::infinity();
    return {text.starts_with('-') ? -infinite : infinite, {CellKind::infinite}};
  }
  if (has_sign) return {};
  // As Excel writes them in each language. The last lines are Turkish, Russian and Ukrainian.
  constexpr std::string_view truths =
      "|true|t|yes|y|wahr|ja|vrai|oui|verdadero|verdadeiro|vero|waar|sant|sann|prawda|pravda|igaz|"
      "dog\xCC\x86ru|\xD0\xB8\xD1\x81\xD1\x82\xD0\xB8\xD0\xBD\xD0\xB0|"
      "\xD1\x96\xD1\x81\xD1\x82\xD0\xB8\xD0\xBD\xD0\xB0|";
  constexpr std::string_view falsehoods =
      "|false|f|no|n|falsch|nein|faux|non|falso|onwaar|falskt|usann|fa\xC5\x82sz|nepravda|hamis|"
      "yanlis\xCC\xA7|\xD0\xBB\xD0\xBE\xD0\xB6\xD1\x8C|"
      "\xD1\x85\xD0\xB8\xD0\xB1\xD0\xBD\xD1\x96\xD1\x81\xD1\x82\xD1\x8C|";
  if (is_listed(key, truths)) return {1, {CellKind::logical}};
  if (is_listed(key, falsehoods)) return {0, {CellKind::logical}};
  return {};
}

inline Cell read_unusual_cell(std::string_view text) {
  const bool has_digit = std::any_of(text.begin(), text.end(), is_digit);
  Cell cell = has_digit ? read_amount(text) : read_word(text);
  if (cell.form.kind != CellKind::text) return cell;
  if (const auto date = parse_date(text)) return read_date(*date);
  if (is_missing(text)) cell.form.kind = CellKind::missing;
  return cell;
}

inline Cell read_cell(std::string_view text) {
  const Cell cell = read_plain_number(text);
  return cell.form.kind != CellKind::text ? cell : read_unusual_cell(text);
}

inline CellKind kind_of(std::string_view text) { return read_cell(text).form.kind; }

}  // namespace ravine::detail
