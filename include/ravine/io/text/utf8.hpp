#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ravine::detail {

inline constexpr char32_t replacement_character = 0xFFFD;

struct CodePoint {
  char32_t value;
  std::size_t length;  // in bytes
  bool valid;
};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Whether a byte is an ASCII character that shows.
constexpr bool is_visible(char c) { return c > ' ' && c < '\x7F'; }

inline bool is_ascii(std::string_view text) {
  unsigned bits = 0;
  for (const char c : text) bits |= static_cast<unsigned char>(c);
  return bits < 0x80;
}

/// The first character of a text that is not empty. A byte that starts none counts as one.
inline CodePoint first_code_point(std::string_view text) {
  constexpr CodePoint invalid{replacement_character, 1, false};
  const auto byte = [text](std::size_t i) -> char32_t {
    return static_cast<unsigned char>(text[i]);
  };
  const char32_t lead = byte(0);
  if (lead < 0x80) return {lead, 1, true};
  const std::size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return invalid;
  char32_t value = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80) return invalid;
    value = value << 6U | (byte(i) & 0x3FU);
  }
  const bool overlong = (length == 3 && value < 0x800) || (length == 4 && value < 0x10000);
  const bool surrogate = value >= 0xD800 && value < 0xE000;
  return overlong || surrogate || value > 0x10FFFF ? invalid : CodePoint{value, length, true};
}

inline void append_utf8(std::string& out, char32_t c) {
  const unsigned trailing =
      (c >= 0x80 ? 1U : 0U) + (c >= 0x800 ? 1U : 0U) + (c >= 0x10000 ? 1U : 0U);
  const char32_t marker = trailing == 0 ? 0 : (0xFF80U >> trailing) & 0xFFU;
  out += static_cast<char>(marker | c >> (6 * trailing));
  for (unsigned i = trailing; i-- > 0;) out += static_cast<char>(0x80U | ((c >> (6 * i)) & 0x3FU));
}

}  // namespace ravine::detail
