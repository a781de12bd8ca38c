#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <ravine/core/look_ahead.hpp>
#include <ravine/io/note.hpp>
#include <ravine/io/parse_error.hpp>
#include <ravine/io/text/code_pages.hpp>
#include <ravine/io/text/eight_bytes.hpp>
#include <ravine/io/text/utf8.hpp>
#include <string>
#include <string_view>
#include <utility>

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

inline bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    look_ahead(text.data());
    std::array<std::uint64_t, 2> block{0x80, 0};
    if (text.size() >= sizeof block) std::memcpy(block.data(), text.data(), sizeof block);
    if (((block[0] | block[1]) & 0x8080808080808080U) == 0) {
      text.remove_prefix(sizeof block);
      continue;
    }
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

inline std::string from_code_page(std::string_view bytes, io::CodePage page, io::Notes& notes) {
  const auto is_letter = [](char c) { return static_cast<unsigned char>(c) >= 0xC0; };
  const bool has_word = std::search_n(bytes.begin(), bytes.end(), 4, 0,
                                      [&](char c, int) { return is_letter(c); }) != bytes.end();
  std::u16string_view upper_half = page == io::CodePage::windows_1250 ? windows_1250 : windows_1252;
  if (page == io::CodePage::windows_1251 || (page == io::CodePage::guess && has_word)) {
    upper_half = windows_1251;
  }
  if (page == io::CodePage::guess) {
    notes.push_back(
        {0, concat("the text is not UTF-8, and was read as Windows-", has_word ? 1251 : 1252,
                   "; if names look wrong, set the code page")});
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

/// Nothing if the bytes are UTF-8 already.
inline std::optional<std::string> to_utf8(std::string_view bytes, io::CodePage page,
                                          const std::string& name, io::Notes& notes) {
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
  if (is_utf8(bytes)) return std::nullopt;
  return from_code_page(bytes, page, notes);
}

/// A file's text. Clean bytes are not copied, so they must outlive it.
class Text {
 public:
  /// `name` is what an error calls the file.
  Text(std::string_view bytes, io::CodePage page, std::string name)
      : name_(std::move(name)), copy_(to_utf8(bytes, page, name_, notes_)) {
    view_ = copy_ ? std::string_view(*copy_) : bytes;
    if (view_.starts_with("\xEF\xBB\xBF")) view_.remove_prefix(3);
    while (view_.ends_with('\x1A') || view_.ends_with('\0')) view_.remove_suffix(1);  // DOS's end
    if (!has_return_or_zero()) return;
    unify_line_ends();
    if (const std::size_t zero = view_.find('\0'); zero != std::string_view::npos)
      throw io::ParseError(name_, line_at(zero), "expected text, got a zero byte");
  }
  Text(const Text&) = delete;
  Text& operator=(const Text&) = delete;

  [[nodiscard]] std::string_view view() const { return view_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// About the encoding.
  [[nodiscard]] const io::Notes& notes() const { return notes_; }

  [[nodiscard]] std::size_t line_at(std::size_t offset) const {
    const std::string_view before = view_.substr(0, offset);
    return 1 + static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n'));
  }

 private:
  /// In parts, so that the second search finds its text in cache.
  [[nodiscard]] bool has_return_or_zero() const {
    constexpr std::size_t length = 1U << 15U;
    for (std::size_t at = 0; at < view_.size(); at += length) {
      const std::string_view part = view_.substr(at, length);
      if (std::min(part.find('\r'), part.find('\0')) != std::string_view::npos) return true;
    }
    return false;
  }

  void unify_line_ends() {
    std::string text(view_.size(), '\0');
    char* out = text.data();
    const char* const end = view_.data() + view_.size();
    for (const char* at = view_.data(); at != end;) {
      if (end - at > EightBytes::size) {
        look_ahead(at);
        const auto count = EightBytes(at).before('\r');
        std::memcpy(out, at, EightBytes::size);
        at += count;
        out += count;
        if (count == EightBytes::size) continue;
      }
      const char c = *at++;
      if (c == '\r' && at != end && *at == '\n') ++at;
      *out++ = c == '\r' ? '\n' : c;
    }
    text.resize(static_cast<std::size_t>(out - text.data()));
    view_ = copy_.emplace(std::move(text));
  }

  std::string name_;
  io::Notes notes_;
  std::optional<std::string> copy_;
  std::string_view view_;
};

}  // namespace detail
}  // namespace ravine
