#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <ravine/core/look_ahead.hpp>
#include <ravine/io/text/decode.hpp>
#include <ravine/io/text/eight_bytes.hpp>
#include <ravine/io/text/place.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ravine::detail {

using Words = std::vector<std::string_view>;
using Whole = std::int64_t;

/// How a format parts its words and marks its comments. By default only blanks part them.
struct Syntax {
  /// A word may stand in double quotes.
  bool quotes = false;
  /// Commas, semicolons and bars part words too.
  bool punctuation = false;
  /// If not 0, this alone parts the words, which may then hold blanks.
  char separator = 0;
  /// What starts a comment. Unset, it is #, % or //. Empty, nothing does.
  std::optional<std::string_view> comment = std::nullopt;
  /// If not 0, a comment mark that may also start a name. As a mark it needs a blank after it.
  char tag = 0;
};

/// Decoded text as lines of words. A copy is cheap, and goes on from the same place.
class Lines {
 public:
  Lines(std::string_view text, const std::string& file, Syntax how = {})
      : syntax(how), text_(text), bytes_(std::ssize(text)), place_{&file} {}
  explicit Lines(const Text& text, Syntax how = {}) : Lines(text.view(), text.name(), how) {}

  /// The next line, which may be blank. False at the end of the text.
  bool next_line() {
    if (text_.empty()) return false;
    const std::size_t end = std::min(text_.find('\n'), text_.size());
    line_ = rest_ = text_.substr(0, end);
    text_.remove_prefix(std::min(end + 1, text_.size()));
    ++place_.line;
    skip_gap();
    return true;
  }

  /// Passes the next lines to `take(first, second)`, for as long as it returns true and they are
  /// just the `prefix`, two plain numbers and so many weights. Nearly all lines of a large graph
  /// are, and this is several times as fast as reading their words.
  template <std::predicate<Whole, Whole> Take>
#if defined(__GNUC__)
  [[gnu::flatten]]  // at -O2, GCC would make several calls for each line
#endif
  void
  take_pairs(Take take, std::string_view prefix = {}, int weights = 0) {
    // Two numbers of 18 digits fit, so no step needs to look for the end of the text.
    const auto room = std::ssize(prefix) + 40;
    if (syntax.comment) return;
    const char* const end = text_.data() + text_.size();
    const char one_gap = syntax.separator != 0 ? syntax.separator : ' ';
    const char other_gap = syntax.separator != 0 ? syntax.separator : '\t';
    const char* last = nullptr;
    const char* next = text_.data();
    std::size_t count = 0;
    for (; end - next >= room; ++count) {
      look_ahead(next);
      if (!prefix.empty() && std::string_view(next, prefix.size()) != prefix) break;
      const char* at = next + prefix.size();
      const Whole first = pass_number(at);
      const char gap = *at++;
      const Whole second = pass_number(at);
      if (first < 0 || second < 0 || (gap != one_gap && gap != other_gap)) break;
      if (weights > 0 && !pass_weights(at, gap, weights)) break;
      if (*at != '\n' || !take(first, second)) break;
      last = std::exchange(next, at + 1);
    }
    if (count == 0) return;
    line_ = {last, next - 1};
    rest_ = line_.substr(line_.size());
    text_ = {next, end};
    place_.line += count;
  }

  /// The next line that is not blank.
  bool next_filled() {
    while (next_line()) {
      if (!at_end()) return true;
    }
    return false;
  }

  /// The next line that is neither blank nor a comment.
  bool next_data() {
    while (next_filled()) {
      if (!is_comment()) return true;
    }
    return false;
  }

  /// Whether the rest of the line is a comment.
  [[nodiscard]] bool is_comment() const {
    if (const auto& mark = syntax.comment)  // it may be one that also parts words
      return !mark->empty() && (rest_.starts_with(*mark) || line_.starts_with(*mark));
    if (rest_.empty() || rest_[0] > '/') return false;
    if (rest_[0] == syntax.tag && rest_.size() > 1 && rest_[1] != syntax.tag && gap_at(1) == 0)
      return false;
    const std::string_view text = rest_.substr(rest_.starts_with('"') ? 1 : 0);
    return rest_.starts_with('#') || rest_.starts_with('%') || rest_.starts_with("//") ||
           text.starts_with("# ") || text.starts_with("% ") || text.starts_with("%%");
  }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] const Place& place() const { return place_; }
  /// What follows this line.
  [[nodiscard]] std::string_view later() const { return text_; }
  /// The size of the whole text.
  [[nodiscard]] Whole bytes() const { return bytes_; }

  /// Empty at the end of the line. A quote inside a quoted word is still doubled or escaped.
  std::string_view word() {
    std::size_t end = 0;
    std::string_view found;
    if (syntax.quotes && rest_.starts_with('"')) {
      end = closing_quote();
      if (end >= rest_.size()) fail("expected a closing quote in " + quoted_text(rest_));
      found = trim(rest_.substr(1, end++ - 1));
    } else if (syntax.separator != 0) {
      while (end < rest_.size() && rest_[end] != syntax.separator) ++end;
      found = trim(rest_.substr(0, end));
    } else {
      while (end < rest_.size() && gap_at(end) == 0) ++end;
      found = rest_.substr(0, end);
    }
    skip(end);
    return found;
  }

  /// Whether a word of this text stood in quotes.
  [[nodiscard]] bool is_quoted(std::string_view word) const {
    return word.data() != text_.data() + text_.size() - bytes_ && *(word.data() - 1) == '"';
  }

  /// A word of this text, with its inner quotes as they were meant.
  [[nodiscard]] std::string label(std::string_view word) const {
    if (word.find("\\\"") == std::string_view::npos || !is_quoted(word)) return unquoted(word);
    std::string text;
    for (const char c : word) {
      if (c == '"' && !text.ends_with('\\')) return unquoted(word);
      if (c == '"') text.pop_back();
      text += c;
    }
    return text;
  }

  /// Passes over so many bytes of the line, and the gap behind them.
  void skip(std::size_t count) {
    rest_.remove_prefix(count);
    skip_gap();
  }

  /// The rest of the line.
  [[nodiscard]] Words words() const {
    Words found;
    for (Lines copy = *this; !copy.at_end();) found.push_back(copy.word());
    return found;
  }

  /// The whole line, with the empty cells that lie between two chosen separators.
  void cells(Words& found) const {
    found.clear();
    Lines copy = *this;
    while (syntax.separator == 0 && !copy.at_end()) found.push_back(copy.word());
    for (std::size_t start = 0; syntax.separator != 0;) {
      const auto next = static_cast<std::size_t>(copy.rest_.data() - line_.data());
      std::size_t end = separator_from(start);
      if (end < next || copy.at_end()) {
        found.emplace_back();
      } else {
        const std::string_view word = found.emplace_back(copy.word());
        // A quoted word may hold the separator.
        const auto stop =
            word.empty() ? next : static_cast<std::size_t>(word.data() - line_.data());
        end = separator_from(stop + word.size());
      }
      if (end == line_.size()) return;
      start = end + 1;
    }
  }

  [[nodiscard]] Words cells() const {
    Words found;
    cells(found);
    return found;
  }

  /// Whether the text stops right after a digit of this line, without a line end.
  [[nodiscard]] bool ends_in_digit() const {
    return line_.data() + line_.size() == text_.data() && !line_.empty() && is_digit(line_.back());
  }

  /// The next word as a whole number. `what` is its name in an error.
  Whole whole(std::string_view what, Whole least, Whole most) {
    const std::string_view text = word();
    const auto value = whole_number(text);
    if (value && *value >= least && *value <= most) return *value;
    fail(concat("expected ", what, ", a whole number from ", least, " to ", most, ", got ",
                text.empty() ? "the end of the line" : quoted_text(text)));
  }

  int integer(std::string_view what, int least, int most) {
    return static_cast<int>(whole(what, least, most));
  }

  double number(std::string_view what, double least, double most) {
    return place_.number_in(word(), what, least, most, false);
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

  [[noreturn]] void fail(const std::string& cause) const { place_.fail(cause); }

  Syntax syntax;

 private:
  /// Moves past up to 18 digits, and returns their number; -1 if there are none, or for one like
  /// 007.
  static Whole pass_number(const char*& at) {
    const char* const from = at;
    const EightBytes bytes(at);
    const auto count = bytes.digits();
    if (count == 0 || (*from == '0' && count > 1)) return -1;
    Whole value = bytes.number(count);
    at += count;
    if (count < EightBytes::size) return value;
    for (; is_digit(*at) && at - from < 18; ++at) value = 10 * value + (*at - '0');
    return value;
  }

  /// Moves past gaps and numbers like -12.5, but never past the last byte of the text.
  bool pass_weights(const char*& at, char gap, int count) const {
    const char* const last = &text_.back();
    for (; count > 0; --count) {
      if (last - at < 3 || *at != gap) return false;
      at += at[1] == '-' ? 2 : 1;
      if (!is_digit(*at)) return false;
      while (at != last && is_digit(*at)) ++at;
      if (at != last && *at == '.') ++at;
      while (at != last && is_digit(*at)) ++at;
    }
    return true;
  }

  /// Of the word that starts here, or npos. A quote within it is doubled, or has a backslash as R
  /// writes it. A backslash may also end a name, so it escapes only where that alone makes sense.
  [[nodiscard]] std::size_t closing_quote() const {
    const std::size_t first = rest_.find('"', 1);
    std::size_t plain = first;
    while (plain < rest_.size() && rest_.substr(plain).starts_with("\"\""))
      plain = rest_.find('"', plain + 2);
    if (first >= rest_.size() || rest_[first - 1] != '\\') return plain;
    std::size_t escaped = first;
    while (escaped < rest_.size() && rest_[escaped - 1] == '\\')
      escaped = rest_.find('"', escaped + 1);
    const auto ends_word = [this](std::size_t at) {
      return at < rest_.size() && (at + 1 == rest_.size() || gap_at(at + 1) > 0);
    };
    if (!ends_word(escaped) || gap_at(escaped - 1) > 0) return plain;
    return plain > escaped && ends_word(plain) ? plain : escaped;
  }

  /// The length of the blank or separator at this place; 0 if there is none.
  [[nodiscard]] std::size_t gap_at(std::size_t at) const {
    const char c = rest_[at];
    if (is_digit(c)) return 0;
    if (c == ' ' || c == syntax.separator) return 1;
    if (!is_visible(c)) return blank_at(at);
    return syntax.punctuation && syntax.separator == 0 && (c == ',' || c == ';' || c == '|') ? 1
                                                                                             : 0;
  }

  /// The end of the line if there is none. A loop beats memchr on so few bytes.
  [[nodiscard]] std::size_t separator_from(std::size_t at) const {
    while (at < line_.size() && line_[at] != syntax.separator) ++at;
    return at;
  }

  [[nodiscard]] std::size_t blank_at(std::size_t at) const {
    const CodePoint point = first_code_point(rest_.substr(at));
    return is_blank(point.value) ? point.length : 0;
  }

  void skip_gap() {
    while (!rest_.empty()) {
      const bool empty_cell = rest_[0] == '"' && syntax.punctuation && rest_.starts_with("\"\"") &&
                              !rest_.starts_with(R"(""")");
      const std::size_t gap = empty_cell ? 2 : gap_at(0);
      if (gap == 0) return;
      rest_.remove_prefix(gap);
    }
  }

  std::string_view text_;
  std::string_view line_;
  std::string_view rest_;  // of the line
  Whole bytes_;
  Place place_;
};

}  // namespace ravine::detail
