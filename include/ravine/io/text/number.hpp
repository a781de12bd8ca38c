#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <ravine/core/toolchain.hpp>
#include <ravine/io/text/names.hpp>
#include <string>
#include <string_view>
#include <version>

#if !defined(__cpp_lib_to_chars)
#include <ravine/core/decimal.hpp>
#endif

namespace ravine::detail {

/// A whole text of the form -12.5e-3, if a finite double can hold it.
inline std::optional<double> parse_plain(std::string_view text) {
#if defined(__cpp_lib_to_chars)
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || stop != text.data() + text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
#else
  return decimal::read(text);
#endif
}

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

/// Whether a number is grouped as in India, 12,34,567: in twos, and a last three.
inline bool is_in_lakhs(std::string_view text) {
  text = text.substr(0, text.find('.'));
  if (text.starts_with('-')) text.remove_prefix(1);
  if (text.size() < 8 || text[0] == '0' || text[0] == ',') return false;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const char c = text[text.size() - 1 - k];
    if (k > 0 && k % 3 == 0 ? c != ',' : !is_digit(c)) return false;
  }
  return true;
}

/// A finite number written with this decimal mark, '.' or ','. The other of the two, a space or an
/// apostrophe may separate the thousands.
inline std::optional<double> parse_number(std::string_view text, char decimal) {
  if (decimal == '.') {
    if (const auto value = parse_plain(text)) return value;
    if (is_in_lakhs(text)) {
      std::string digits(text.substr(0, text.find('.')));
      std::erase(digits, ',');
      return parse_plain(digits.append(text.substr(std::min(text.find('.'), text.size()))));
    }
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
  return ungroup(plain) ? parse_plain(plain) : std::nullopt;
}

inline bool is_number(std::string_view text) {
  return parse_number(text, '.') || parse_number(text, ',');
}

/// A number without a fraction, also if it is written as 12.0 or 1.2e+01.
inline std::optional<std::int64_t> whole_number(std::string_view word) {
  std::int64_t value = 0;
  std::size_t digits = 0;
  for (; digits < word.size() && digits < 18 && is_digit(word[digits]); ++digits)
    value = 10 * value + (word[digits] - '0');
  if (digits == word.size() && digits > 0) return value;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc{} && stop == word.data() + word.size()) return value;
  if (word.find_first_of(".+") == std::string_view::npos) return std::nullopt;
  const auto real = parse_number(word, '.');
  if (!real || std::abs(*real) > 1e15 || *real != std::floor(*real)) return std::nullopt;
  return static_cast<std::int64_t>(*real);
}

}  // namespace ravine::detail
