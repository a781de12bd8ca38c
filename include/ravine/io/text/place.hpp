#pragma once

#include <cmath>
#include <cstddef>
#include <ravine/io/parse_error.hpp>
#include <ravine/io/text/number.hpp>
#include <string>
#include <string_view>

namespace ravine::detail {

/// A line of a file, to blame for an error.
struct Place {
  const std::string* file = nullptr;
  std::size_t line = 0;

  [[noreturn]] void fail(const std::string& cause) const {
    throw io::ParseError(*file, line, cause);
  }

  /// A word of that line as a number in [least, most]. `what` is its name in an error.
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
};

}  // namespace ravine::detail
