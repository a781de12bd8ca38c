#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/core/look_ahead.hpp>
#include <ravine/core/types.hpp>
#include <ravine/io/text/eight_bytes.hpp>
#include <ravine/io/text/names.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// Splits decoded text into records by RFC 4180, trims their fields, and skips the blank ones. A
/// space as the separator stands for any run of spaces and tabs.
class CsvRecords {
 public:
  /// More than any spreadsheet has. It bounds the memory that one line can take.
  static constexpr std::size_t max_fields = 100'000;
  static constexpr std::string_view too_many_fields = "a line may have at most 100000 fields";

  /// Where a record starts.
  struct Position {
    std::size_t offset = 0;
    std::size_t line = 1;
  };

  CsvRecords(std::string_view text, char separator) : text_(text), separator_(separator) {}

  /// False at the end of the text, or at a fault(). With a `count`, it stops after so many fields,
  /// and only seek() may follow.
  bool next(std::size_t count = max_fields + 1) {
    while (at_ < text_.size() && fault_.empty()) {
      start_ = {at_, next_line_};
      fields_.clear();
      bool more = separator_ == ' ' || read_plain_fields(count);
      while (more && fields_.size() < count && fault_.empty()) more = read_field();
      if (fields_.size() > max_fields) fault_ = too_many_fields;
      ++next_line_;
      const auto filled = [](std::string_view field) { return !field.empty(); };
      if (fault_.empty() && (more || std::any_of(fields_.begin(), fields_.end(), filled)))
        return true;
    }
    return false;
  }

  void seek(const Position& position) {
    at_ = position.offset;
    next_line_ = position.line;
  }

  /// A quote inside a quoted field is still doubled.
  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  [[nodiscard]] std::vector<std::string> texts() const {
    std::vector<std::string> all(fields_.size());
    std::transform(fields_.begin(), fields_.end(), all.begin(), unquoted);
    return all;
  }
  [[nodiscard]] const Position& position() const { return start_; }
  /// The line on which the record starts.
  [[nodiscard]] std::size_t line() const { return start_.line; }
  /// The line after its last.
  [[nodiscard]] std::size_t next_line() const { return next_line_; }
  [[nodiscard]] bool starts_with(char c) const { return text_[start_.offset] == c; }
  [[nodiscard]] bool starts_with_quote() const { return starts_with('"'); }
  [[nodiscard]] std::size_t bytes_left() const {
    return text_.size() - std::min(at_, text_.size());
  }
  [[nodiscard]] std::string_view fault() const { return fault_; }
  [[nodiscard]] char separator() const { return separator_; }

 private:
  [[nodiscard]] char other_separator() const { return separator_ == ' ' ? '\t' : separator_; }

  void skip_spaces() {
    const char other = separator_ == ' ' ? '\t' : ' ';
    while (at_ < text_.size() && (text_[at_] == ' ' || text_[at_] == other)) ++at_;
  }

  /// Reads fields for as long as they have no quotes, and no blanks at their ends. True if another
  /// one follows.
  bool read_plain_fields(std::size_t count) {
    const char* from = text_.data() + at_;
    const char* const end = text_.data() + text_.size();
    const char separator = separator_;
    bool more = true;
    for (const char* at = from; more && end - at > EightBytes::size && fields_.size() < count;) {
      look_ahead(at);
      const auto length = EightBytes(at).before(separator, '\n');
      at += length;
      if (length == EightBytes::size) continue;
      if (at != from && (*from == '"' || !is_visible(*from) || !is_visible(at[-1]))) break;
      fields_.emplace_back(from, static_cast<std::size_t>(at - from));
      more = *at != '\n';
      from = ++at;
    }
    at_ = static_cast<std::size_t>(from - text_.data());
    return more;
  }

  /// True if another field follows in this record.
  EIGEN_ALWAYS_INLINE bool read_field() {
    skip_spaces();
    const std::size_t from = at_;
    const std::size_t closing = at_ < text_.size() && text_[at_] == '"' ? pass_quotes() : 0;
    const char first = separator_;
    const char second = other_separator();
    const char* at = text_.data() + at_;
    const char* const end = text_.data() + text_.size();
    while (at != end && *at != first && *at != second && *at != '\n') ++at;
    at_ = static_cast<std::size_t>(at - text_.data());
    const std::size_t begin = closing > 0 ? from + 1 : from;
    const std::string_view field =
        trim({text_.data() + begin, (closing > 0 ? closing : at_) - begin});
    fields_.emplace_back(field.data(), field.size());
    if (separator_ != ' ') return ++at_ <= text_.size() && *at != '\n';
    skip_spaces();
    if (at_ < text_.size() && text_[at_] != '\n') return true;
    ++at_;
    return false;
  }

  /// Returns the place of the closing quote, or 0 if the quotes are only a part of the field.
  std::size_t pass_quotes() {
    const std::size_t opening_line = next_line_;
    for (++at_; at_ < text_.size(); ++at_) {
      const bool quote = text_[at_] == '"';
      at_ += quote ? 1U : 0U;  // a doubled one stands for one
      if (quote && (at_ == text_.size() || text_[at_] != '"')) {
        // A stray quote that a later row's quote closes would swallow the rows between them.
        std::size_t after = at_;
        while (after < text_.size() && text_[after] == ' ' && separator_ != ' ') ++after;
        if (after == text_.size() || text_[after] == separator_ ||
            text_[after] == other_separator() || text_[after] == '\n')
          return at_ - 1;
        if (next_line_ == opening_line) return 0;
        break;
      }
      next_line_ += text_[at_] == '\n' ? 1U : 0U;
    }
    fault_ = "a quote is opened and not closed";
    return 0;
  }

  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
  Position start_;
  std::size_t next_line_ = 1;
  std::vector<std::string_view> fields_;
  std::string_view fault_;
};

}  // namespace ravine::detail
