#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <ravine/io/names.hpp>
#include <string>
#include <string_view>

namespace ravine::detail {

/// Takes the thousands' separators out of a number's whole part. False unless they stand every
/// three digits, behind a first group that does not start with 0.
inline bool ungroup(std::string& number) {
  const std::size_t first = number.find('_');
  if (first == std::string::npos) return true;
  const std::size_t start = number.starts_with('-') ? 1 : 0;
  const std::size_t end = std::min(number.find_first_not_of("0123456789_", start), number.size());
  if (first == start || first > start + 3 || number[start] == '0' || end < first ||
      (end - first) % 4 != 0)
    return false;
  for (std::size_t i = first; i < number.size(); ++i) {
    if ((number[i] == '_') != (i < end && (i - first) % 4 == 0)) return false;
  }
  std::erase(number, '_');
  return true;
}

/// A finite number written with this decimal mark, '.' or ','. The other of the two, a space or an
/// apostrophe may separate the thousands.
inline std::optional<double> parse_number(std::string_view text, char decimal) {
  const auto read = [](std::string_view plain) -> std::optional<double> {
    double value = 0;
    const auto [stop, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (error != std::errc{} || stop != plain.data() + plain.size() || !std::isfinite(value))
      return std::nullopt;
    return value;
  };
  if (decimal == '.') {
    if (const auto value = read(text)) return value;
  }
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string plain;
  while (!text.empty()) {
    const auto [c, length, valid] = first_code_point(text);
    text.remove_prefix(length);
    if (c == static_cast<char32_t>(decimal)) {
      plain += '.';
    } else if (c == '.' || c == ',' || c == '\'' || c == 0x2019 || is_blank(c)) {
      plain += '_';
    } else if (c == 0x2212 || (c < 0x80 && c != '_')) {  // the typographer's minus
      plain += c == 0x2212 ? '-' : static_cast<char>(c);
    } else {
      return std::nullopt;
    }
  }
  return ungroup(plain) ? read(plain) : std::nullopt;
}

inline bool is_number(std::string_view text) {
  return parse_number(text, '.') || parse_number(text, ',');
}

inline std::optional<double> parse_infinity(std::string_view text) {
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::string key = text.size() <= 8 ? name_key(text) : "";
  if (key != "inf" && key != "infinity" && key != "\u221E") return std::nullopt;
  return sign * std::numeric_limits<double>::infinity();
}

/// Nothing, or one of the ways in which programs and people write that there is no value.
inline bool is_missing(std::string_view text) {
  constexpr std::array<std::string_view, 13> marks{
      "", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", ".", "-", "?", "\u2013", "\u2014"};
  return text.size() <= 4 && std::find(marks.begin(), marks.end(), name_key(text)) != marks.end();
}

}  // namespace ravine::detail
