#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ravine/io/number.hpp>
#include <ravine/io/parse_error.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Reads decoded text as lines of words between blanks. Blank lines are skipped.
class WordLines {
 public:
  WordLines(std::string_view text, std::string file) : text_(text), file_(std::move(file)) {}

  /// False at the end of the text.
  bool next() {
    rest_ = {};
    while (rest_.empty() && !text_.empty()) {
      const std::size_t end = std::min(text_.find('\n'), text_.size() - 1);
      rest_ = trim(text_.substr(0, end + 1));
      text_.remove_prefix(end + 1);
      ++line_;
    }
    return !rest_.empty();
  }

  /// The line's next word; empty at its end.
  std::string_view word() {
    std::size_t end = 0;
    for (CodePoint c{};
         end < rest_.size() && !is_blank((c = first_code_point(rest_.substr(end))).value);)
      end += c.length;
    const std::string_view word = rest_.substr(0, end);
    rest_ = trim(rest_.substr(end));
    return word;
  }

  /// What is left of the line.
  [[nodiscard]] std::string_view rest() const { return rest_; }

  /// The line's next word as a number in [least, most]. `what` is its name in an error.
  double number(std::string_view what, double least, double most, bool whole) {
    return number_in(word(), what, least, most, whole);
  }

  /// The same for a word that the caller has cut out of this line.
  [[nodiscard]] double number_in(std::string_view word, std::string_view what, double least,
                                 double most, bool whole) const {
    const auto value =
        word.find(',') == std::string_view::npos ? parse_number(word, '.') : std::nullopt;
    if (!value || *value < least || *value > most || (whole && *value != std::floor(*value))) {
      fail(concat("expected ", what, whole ? ", a whole number from " : ", a number from ",
                  rounded(least, 15), " to ", rounded(most, 15), ", got ",
                  word.empty() ? "the end of the line" : quoted_text(word)));
    }
    return *value;
  }

  int integer(std::string_view what, int least, int most) {
    return static_cast<int>(number(what, least, most, true));
  }

  void end_of_line() const {
    if (!rest_.empty()) fail("expected the end of the line, got " + quoted_text(rest_));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw io::ParseError(file_, line_, cause);
  }

 private:
  std::string_view text_;
  std::string_view rest_;  // of the line
  std::string file_;
  std::size_t line_ = 0;
};

}  // namespace ravine::detail
