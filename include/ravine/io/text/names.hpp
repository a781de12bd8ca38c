#pragma once

#include <algorithm>
#include <array>
#include <ravine/core/toolchain.hpp>
#include <ravine/io/text/accents.hpp>
#include <ravine/io/text/utf8.hpp>
#include <string>
#include <string_view>
#include <vector>

// Comparing and quoting names as people type them.
namespace ravine::detail {

/// Spaces of every width, including those that do not break and those that do not show.
constexpr bool is_blank(char32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) ||
         c == 0x202F || c == 0x3000 || c == 0xFEFF;
}

inline std::string_view trim_blanks(std::string_view text) {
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

inline std::string_view trim(std::string_view text) {
  const bool is_tight = text.empty() || (is_visible(text.front()) && is_visible(text.back()));
  return is_tight ? text : trim_blanks(text);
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

/// The same for names that differ only in letter case, stray spaces or the spelling of accents.
inline std::string name_key(std::string_view name) {
  std::string key;
  for (name = trim(name); !name.empty();) {
    const CodePoint c = first_code_point(name);
    name.remove_prefix(c.length);
    if (!is_blank(c.value) || key.back() != ' ')
      append_utf8(key, is_blank(c.value) ? ' ' : lower_case(c.value));
  }
  return is_ascii(key) ? key : decomposed(key);
}

/// Whether a key is among those of a list, which has a bar before and after each.
inline bool is_listed(std::string_view key, std::string_view list) {
  for (std::size_t at = list.find(key, 1); !key.empty() && at != std::string_view::npos;
       at = list.find(key, at + 1)) {
    if (list[at - 1] == '|' && list.substr(at + key.size()).starts_with('|')) return true;
  }
  return false;
}

/// A line under a heading, or one cell of it, as Markdown and databases draw it.
inline bool is_rule(std::string_view text) {
  return text.find_first_not_of("-+|: ") == std::string_view::npos &&
         text.find("---") != std::string_view::npos;
}

inline bool is_word(std::string_view word, std::string_view lower) {
  return word == lower || (word.size() == lower.size() && name_key(word) == lower);
}

/// The places of a name: as it is written, or else by its key, or else apart from a leading #, with
/// which NumPy starts a header.
inline std::vector<std::size_t> columns_named(const std::vector<std::string>& names,
                                              std::string_view wanted) {
  const auto bare = [](std::string_view key) {
    return trim(key.substr(key.starts_with('#') ? 1 : 0));
  };
  const std::string key = name_key(wanted);
  std::vector<std::size_t> loose;
  std::vector<std::size_t> exact;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (name_key(names[j]) == key) loose.push_back(j);
    if (names[j] == trim(wanted)) exact.push_back(j);
  }
  if (loose.empty() && !names.empty() && !bare(key).empty() &&
      bare(name_key(names[0])) == bare(key))
    return {0};
  return exact.size() == 1 ? exact : loose;
}

/// A text from between quotes, where a doubled quote stands for one.
inline std::string unquoted(std::string_view text) {
  if (text.find('"') == std::string_view::npos) return std::string(text);
  std::string out;
  for (std::size_t i = 0; i < text.size(); i += text.substr(i).starts_with("\"\"") ? 2U : 1U)
    out += text[i];
  return out;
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
