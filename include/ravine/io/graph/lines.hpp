#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <ravine/io/graph/file.hpp>
#include <ravine/io/number.hpp>
#include <ravine/io/parse_error.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ravine::detail::graph_io {

using Edges = std::vector<std::pair<int, int>>;
using Words = std::vector<std::string_view>;
using Whole = std::int64_t;

inline constexpr Whole most_bytes = 2'000'000'000;
inline constexpr Whole most_entries = 1'000'000'000'000;

/// A number without a fraction, also if it is written as 12.0 or 1.2e+01.
inline std::optional<Whole> whole_number(std::string_view word) {
  Whole value = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc{} && stop == word.data() + word.size()) return value;
  if (word.find_first_of(".+") == std::string_view::npos) return std::nullopt;
  const auto real = parse_number(word, '.');
  if (!real || std::abs(*real) > 1e15 || *real != std::floor(*real)) return std::nullopt;
  return static_cast<Whole>(*real);
}

inline bool is_word(std::string_view word, std::string_view lower) {
  return word == lower || (word.size() == lower.size() && name_key(word) == lower);
}

/// Decoded text as lines of words. Words lie between blanks, commas, semicolons and bars, or
/// between one chosen separator, and may be in double quotes.
class Lines {
 public:
  Lines(std::string_view text, const std::string& file)
      : text_(text), bytes_(std::ssize(text)), file_(&file) {}

  void separate_by(char separator) { separator_ = separator; }
  [[nodiscard]] char separator() const { return separator_; }

  /// The next line, which may be blank. False at the end of the text.
  bool next_line() {
    if (text_.empty()) return false;
    const std::size_t end = std::min(text_.find('\n'), text_.size());
    line_ = rest_ = text_.substr(0, end);
    text_.remove_prefix(std::min(end + 1, text_.size()));
    ++number_;
    skip_gap();
    return true;
  }

  /// The next line that is neither blank nor a comment.
  bool next_data() {
    while (next_line()) {
      if (!at_end() && !is_comment()) return true;
    }
    return false;
  }

  [[nodiscard]] bool is_comment() const {
    const std::string_view text = rest_.substr(rest_.starts_with('"') ? 1 : 0);
    return rest_.starts_with('#') || rest_.starts_with('%') || rest_.starts_with("//") ||
           text.starts_with("# ") || text.starts_with("% ") || text.starts_with("%%");
  }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] std::string_view line() const { return line_; }

  /// Empty at the end of the line. A quote inside a quoted word is still doubled.
  std::string_view word() {
    std::size_t end = 0;
    std::string_view found;
    if (rest_.starts_with('"')) {
      for (end = rest_.find('"', 1); end < rest_.size() && rest_.substr(end).starts_with("\"\"");)
        end = rest_.find('"', end + 2);
      if (end >= rest_.size()) fail("expected a closing quote in " + quoted_text(rest_));
      found = trim(rest_.substr(1, end++ - 1));
    } else if (separator_ != 0) {
      end = std::min(rest_.find(separator_), rest_.size());
      found = trim(rest_.substr(0, end));
    } else {
      while (end < rest_.size() && gap_at(end) == 0) ++end;
      found = rest_.substr(0, end);
    }
    rest_.remove_prefix(end);
    skip_gap();
    return found;
  }

  /// The rest of the line.
  [[nodiscard]] Words words() const {
    Words found;
    for (Lines copy = *this; !copy.at_end();) found.push_back(copy.word());
    return found;
  }

  /// The whole line, with the empty cells that lie between two chosen separators.
  [[nodiscard]] Words cells() const {
    if (separator_ == 0) return words();
    Words found;
    Lines copy = *this;
    for (std::size_t start = 0;;) {
      const auto next = static_cast<std::size_t>(copy.rest_.data() - line_.data());
      std::size_t end = line_.find(separator_, start);
      if (end < next || copy.at_end()) {
        found.emplace_back();
      } else {
        const std::string_view word = found.emplace_back(copy.word());
        // A quoted word may hold the separator.
        const auto stop =
            word.empty() ? next : static_cast<std::size_t>(word.data() - line_.data());
        end = line_.find(separator_, stop + word.size());
      }
      if (end == std::string_view::npos) return found;
      start = end + 1;
    }
  }

  /// Whether the text stops right after a digit of this line, without a line end.
  [[nodiscard]] bool ends_in_digit() const {
    return line_.data() + line_.size() == text_.data() && !line_.empty() && line_.back() >= '0' &&
           line_.back() <= '9';
  }

  /// The next word as a whole number. `what` is its name in an error.
  Whole whole(std::string_view what, Whole least, Whole most) {
    const std::string_view text = word();
    const auto value = whole_number(text);
    if (value && *value >= least && *value <= most) return *value;
    fail(concat("expected ", what, ", a whole number from ", least, " to ", most, ", got ",
                text.empty() ? "the end of the line" : quoted_text(text)));
  }

  /// From a vertex's number, counted from 1, to its index.
  int vertex(int count) { return static_cast<int>(whole("a vertex", 1, count)) - 1; }

  /// A vertex without edges takes no room in most formats, so a few bytes could ask for any amount
  /// of memory.
  [[nodiscard]] Whole most_vertices() const { return 1'000'000 + bytes_; }
  int vertex_count() {
    return static_cast<int>(
        whole("the count of vertices (at most a million more than the file has bytes)", 0,
              most_vertices()));
  }

  /// The rest of the line as whole numbers, if it is at most `most` of them and nothing else.
  [[nodiscard]] std::vector<Whole> numbers(std::size_t most) const {
    std::vector<Whole> values;
    for (Lines copy = *this; !copy.at_end();) {
      const auto value = whole_number(copy.word());
      if (!value || values.size() == most) return {};
      values.push_back(*value);
    }
    return values;
  }

  void end_of_line() const {
    if (!at_end() && !is_comment()) fail("expected the end of the line, got " + quoted_text(rest_));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw io::ParseError(*file_, number_, cause);
  }

 private:
  /// The length of the blank or separator at this place; 0 if there is none.
  [[nodiscard]] std::size_t gap_at(std::size_t at) const {
    const char c = rest_[at];
    if (c >= '0' && c <= '9') return 0;
    if (separator_ != 0 ? c == separator_ : c == ',' || c == ';' || c == '|') return 1;
    const CodePoint point = first_code_point(rest_.substr(at));
    return is_blank(point.value) ? point.length : 0;
  }

  void skip_gap() {
    while (!rest_.empty()) {
      const bool empty_cell = rest_.starts_with("\"\"") && !rest_.starts_with(R"(""")");
      const std::size_t gap = empty_cell ? 2 : gap_at(0);
      if (gap == 0) return;
      rest_.remove_prefix(gap);
    }
  }

  std::string_view text_;
  std::string_view line_;
  std::string_view rest_;  // of the line
  Whole bytes_;
  const std::string* file_;
  std::size_t number_ = 0;
  char separator_ = 0;
};

/// A graph whose file numbers the vertices in a row.
inline io::GraphFile numbered(int vertices, const Edges& edges, io::GraphFormat format,
                              Whole first = 1) {
  io::GraphFile file{Graph(vertices, edges), {}, format};
  file.labels.reserve(static_cast<std::size_t>(vertices));
  for (int v = 0; v < vertices; ++v) file.labels.push_back(std::to_string(first + v));
  return file;
}

inline std::string shortfall(Whole promised, std::string_view what, Whole found) {
  return concat("the header promises ", promised, ' ', what, ", but the file has ", found);
}

}  // namespace ravine::detail::graph_io
