#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <ravine/io/code_pages.hpp>
#include <ravine/io/parse_error.hpp>
#include <ravine/io/utf8.hpp>
#include <string>
#include <string_view>

// From a file's bytes to UTF-8 with "\n" line ends, for every reader.
namespace ravine {
namespace io {

/// How to read a file that is neither UTF-8 nor UTF-16 or UTF-32, which are recognised.
enum class CodePage {
  guess,         ///< 1251 if there are whole words of letters beyond ASCII, and else 1252
  windows_1250,  ///< Central European
  windows_1251,  ///< Cyrillic
  windows_1252,  ///< Western, and Latin-1
};

}  // namespace io

namespace detail {

inline std::string read_bytes(const std::filesystem::path& path, std::uintmax_t max_bytes) {
  const auto fail = [&](const std::string& cause) {
    throw io::ParseError(path.string(), 0, cause);
  };
  const std::string too_large =
      concat("the file is larger than the limit of ", max_bytes, " bytes");
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) fail(error.message());
  if (std::filesystem::is_directory(status)) fail("expected a file, got a folder");
  std::string bytes;
  if (const auto size = std::filesystem::file_size(path, error); !error) {  // a pipe has none
    if (size > max_bytes) fail(too_large);
    bytes.reserve(size);
  }
  std::ifstream in(path, std::ios::binary);
  if (!in) fail("the file cannot be opened");
  std::array<char, 1 << 16> buffer{};
  while (in.read(buffer.data(), buffer.size()) || in.gcount() > 0) {
    bytes.append(buffer.data(), static_cast<std::size_t>(in.gcount()));
    if (bytes.size() > max_bytes) fail(too_large);
  }
  if (in.bad()) fail("reading the file failed");
  return bytes;
}

inline bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const CodePoint first = first_code_point(text);
    if (!first.valid) return false;
    text.remove_prefix(first.length);
  }
  return true;
}

/// UTF-16 or UTF-32, in units of `size` bytes.
inline std::string from_units(std::string_view bytes, std::size_t size, bool big_endian,
                              const std::string& name) {
  if (bytes.size() % size != 0) {
    throw io::ParseError(name, 0,
                         concat("the file is UTF-", 8 * size, " but ends inside a character"));
  }
  const auto unit = [&](std::size_t at) {
    char32_t value = 0;
    for (std::size_t k = 0; k < size; ++k) {
      value = value << 8U | static_cast<unsigned char>(bytes[at + (big_endian ? k : size - 1 - k)]);
    }
    return value;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += size) {
    char32_t c = unit(at);
    if (c >> 10U == 0x36 && at + size < bytes.size() && unit(at + size) >> 10U == 0x37) {
      at += size;
      c = 0x10000 + ((c & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    append_utf8(text, c >> 11U == 0x1B || c > 0x10FFFF ? replacement_character : c);
  }
  return text;
}

inline std::string from_code_page(std::string_view bytes, io::CodePage page) {
  const auto is_letter = [](char c) { return static_cast<unsigned char>(c) >= 0xC0; };
  const bool has_word = std::search_n(bytes.begin(), bytes.end(), 4, 0,
                                      [&](char c, int) { return is_letter(c); }) != bytes.end();
  std::u16string_view upper_half = page == io::CodePage::windows_1250 ? windows_1250 : windows_1252;
  if (page == io::CodePage::windows_1251 || (page == io::CodePage::guess && has_word)) {
    upper_half = windows_1251;
  }
  // Text in a code page is seldom valid UTF-8 by chance. Where most is, only the rest is converted.
  std::ptrdiff_t balance = 0;
  for (std::string_view rest = bytes; !rest.empty();) {
    const CodePoint c = first_code_point(rest);
    balance += static_cast<int>(c.length > 1) - static_cast<int>(!c.valid);
    rest.remove_prefix(c.length);
  }
  std::string text;
  while (!bytes.empty()) {
    const CodePoint c = first_code_point(bytes);
    const bool keep = c.valid && (c.length == 1 || (balance > 0 && page == io::CodePage::guess));
    append_utf8(text, keep ? c.value : upper_half[static_cast<unsigned char>(bytes[0]) - 0x80U]);
    bytes.remove_prefix(keep ? c.length : 1);
  }
  return text;
}

inline std::string to_utf8(std::string_view bytes, io::CodePage page, const std::string& name) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0") ||
      bytes.starts_with("\x1F\x8B")) {
    throw io::ParseError(name, 0,
                         "expected text, got a workbook or an archive; save or unpack it as text");
  }
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_units(bytes, 4, false, name);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_units(bytes, 4, true, name);
  // Without a mark, UTF-16 shows in the zero half of each digit and separator.
  std::array<std::size_t, 2> zeros{};
  const std::size_t seen = std::min<std::size_t>(bytes.size(), 4096);
  for (std::size_t i = 0; i < seen; ++i) zeros[i % 2] += bytes[i] == 0 ? 1U : 0U;
  const bool marked_big = bytes.starts_with("\xFE\xFF");
  if (bytes.starts_with("\xFF\xFE") || (!marked_big && zeros[1] > seen / 8 + 4 * zeros[0])) {
    return from_units(bytes, 2, false, name);
  }
  if (marked_big || zeros[0] > seen / 8 + 4 * zeros[1]) return from_units(bytes, 2, true, name);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return is_utf8(bytes) ? std::string(bytes) : from_code_page(bytes, page);
}

/// `name` is what an error calls the file.
inline std::string decode_text(std::string_view bytes, io::CodePage page, const std::string& name) {
  std::string text = to_utf8(bytes, page, name);
  while (!text.empty() && (text.back() == '\x1A' || text.back() == 0))
    text.pop_back();  // DOS's end mark
  std::size_t length = 0;
  std::size_t line = 1;
  for (std::size_t i = text.starts_with("\xEF\xBB\xBF") ? 3 : 0; i < text.size(); ++i) {
    if (text[i] == 0) throw io::ParseError(name, line, "expected text, got a zero byte");
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[length] = text[i] == '\r' ? '\n' : text[i];
    line += text[length++] == '\n' ? 1U : 0U;
  }
  text.resize(length);
  return text;
}

}  // namespace detail
}  // namespace ravine
