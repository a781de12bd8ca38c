#pragma once

#include <algorithm>
#include <array>
#include <ravine/core/toolchain.hpp>
#include <ravine/io/utf8.hpp>
#include <string>
#include <string_view>

// Comparing and quoting names as people type them.
namespace ravine::detail {

/// Spaces of every width, including those that do not break and those that do not show.
constexpr bool is_blank(char32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) ||
         c == 0x202F || c == 0x3000 || c == 0xFEFF;
}

inline std::string_view trim(std::string_view text) {
  std::size_t begin = text.size();
  std::size_t end = 0;
  for (std::size_t at = 0; at < text.size();) {
    const CodePoint c = first_code_point(text.substr(at));
    if (!is_blank(c.value)) {
      begin = std::min(begin, at);
      end = at + c.length;
    }
    at += c.length;
  }
  return end > 0 ? text.substr(begin, end - begin) : std::string_view{};
}

/// Lower case for the Latin, Greek and Cyrillic alphabets.
constexpr char32_t lower_case(char32_t c) {
  struct Capitals {
    char32_t first;
    char32_t last;
    char32_t offset;  // to the small letter; where it is 1, capitals and small letters alternate
  };
  constexpr std::array<Capitals, 13> ranges{{{'A', 'Z', 32},
                                             {0xC0, 0xD6, 32},
                                             {0xD8, 0xDE, 32},
                                             {0x100, 0x12E, 1},
                                             {0x139, 0x147, 1},
                                             {0x14A, 0x176, 1},
                                             {0x179, 0x17D, 1},
                                             {0x218, 0x21A, 1},
                                             {0x391, 0x3AB, 32},
                                             {0x3C2, 0x3C2, 1},
                                             {0x400, 0x40F, 80},
                                             {0x410, 0x42F, 32},
                                             {0x48A, 0x4BE, 1}}};
  for (const auto& [first, last, offset] : ranges) {
    if (c >= first && c <= last && (offset > 1 || (c - first) % 2 == 0)) return c + offset;
  }
  return c;
}

/// The same for names that differ only in letter case or in stray spaces.
inline std::string name_key(std::string_view name) {
  std::string key;
  for (name = trim(name); !name.empty();) {
    const CodePoint c = first_code_point(name);
    name.remove_prefix(c.length);
    if (!is_blank(c.value) || key.back() != ' ')
      append_utf8(key, is_blank(c.value) ? ' ' : lower_case(c.value));
  }
  return key;
}

/// A file's text for a message: in quotes, short, and without control characters.
inline std::string quoted_text(std::string_view text) {
  std::string out = "\"";
  while (!text.empty() && out.size() <= 60) {
    const CodePoint c = first_code_point(text);
    text.remove_prefix(c.length);
    append_utf8(out, c.value < ' ' || (c.value >= 0x7F && c.value < 0xA0) ? ' ' : c.value);
  }
  return out + (text.empty() ? "\"" : "...\"");
}

}  // namespace ravine::detail
