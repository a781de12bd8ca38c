#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/io/network/fields.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail::net {

/// The words and brackets of a network in SNDlib's native format, with the lines that they are on.
class SndlibTokens {
 public:
  explicit SndlibTokens(const std::string& file) : place_{&file} {}

  void add(std::string_view text, std::size_t line) { tokens_.push_back({text, line}); }

  /// Empty at the end of the file.
  [[nodiscard]] std::string_view peek() const {
    return next_ < tokens_.size() ? tokens_[next_].text : std::string_view{};
  }

  std::string_view take() {
    if (next_ == tokens_.size()) return {};
    place_.line = tokens_[next_].line;
    return tokens_[next_++].text;
  }

  bool skip(std::string_view bracket) { return peek() == bracket && !take().empty(); }

  void expect(std::string_view bracket) {
    if (!skip(bracket)) refuse_token(quoted_text(bracket), take());
  }

  std::string_view name(std::string_view what) {
    const std::string_view token = take();
    if (token.empty() || token == "(" || token == ")") refuse_token(what, token);
    return token;
  }

  int known(const NameIndex& index, std::string_view what) {
    const std::string_view token = name(what);
    const int found = index.find(token);
    if (found < 0) refuse_token(what, token);
    return found;
  }

  double amount(std::string_view what, double least = 0) {
    const std::string_view word = name(what);
    return amount_in(place_, word, what, least, max_amount);
  }

  [[noreturn]] void refuse_token(std::string_view what, std::string_view token) const {
    place_.fail(concat("expected ", what, ", got ",
                       token.empty() ? "the end of the file" : quoted_text(token)));
  }

 private:
  struct Token {
    std::string_view text;
    std::size_t line;
  };

  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  Place place_;  // of the token that was taken last
};

/// Comments run from # to the end of a line, and a line that starts with ? names the format.
inline SndlibTokens native_tokens(const Text& text) {
  SndlibTokens tokens(text.name());
  for (Lines lines(text); lines.next_filled();) {
    if (lines.rest().starts_with('?')) continue;
    for (std::string_view word = lines.word(); !word.empty() && word[0] != '#';) {
      const std::size_t length = std::max<std::size_t>(1, word.find_first_of("()#"));
      tokens.add(word.substr(0, length), lines.place().line);
      word = length < word.size() ? word.substr(length) : lines.word();
    }
  }
  return tokens;
}

}  // namespace ravine::detail::net
