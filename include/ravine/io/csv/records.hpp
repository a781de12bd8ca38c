#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/core/toolchain.hpp>
#include <ravine/io/names.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// Splits decoded text into records by RFC 4180, trims their fields, and skips the blank ones.
class CsvRecords {
 public:
  /// More than any spreadsheet has. It bounds the memory that one line can take.
  static constexpr std::size_t max_fields = 100'000;

  CsvRecords(std::string_view text, char separator) : text_(text), separator_(separator) {}

  /// False at the end of the text, or at a fault().
  bool next() {
    while (at_ < text_.size() && fault_.empty()) {
      line_ = next_line_;
      fields_.clear();
      while (read_field() && fault_.empty()) {
        if (fields_.size() >= max_fields) fault_ = "a line may have at most 100000 fields";
      }
      ++next_line_;
      const auto filled = [](const std::string& field) { return !field.empty(); };
      if (fault_.empty() && std::any_of(fields_.begin(), fields_.end(), filled)) return true;
    }
    return false;
  }

  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }
  /// The line on which the record starts.
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] std::string_view fault() const { return fault_; }
  [[nodiscard]] char separator() const { return separator_; }

 private:
  /// True if another field follows in this record.
  bool read_field() {
    std::string& field = fields_.emplace_back();
    while (at_ < text_.size() && text_[at_] == ' ') ++at_;
    if (at_ < text_.size() && text_[at_] == '"') read_quoted(field);
    const std::size_t from = at_;
    while (at_ < text_.size() && text_[at_] != separator_ && text_[at_] != '\n') ++at_;
    field += text_.substr(from, at_ - from);
    if (const auto trimmed = trim(field); trimmed.size() != field.size())
      field = std::string(trimmed);
    const bool more = at_ < text_.size() && text_[at_] == separator_;
    ++at_;
    return more;
  }

  void read_quoted(std::string& field) {
    const std::size_t opening_line = next_line_;
    for (++at_; at_ < text_.size(); ++at_) {
      const bool quote = text_[at_] == '"';
      at_ += quote ? 1U : 0U;  // a doubled one stands for one
      if (quote && (at_ == text_.size() || text_[at_] != '"')) {
        // A stray quote that a later row's quote closes would swallow the rows between them.
        const std::size_t after = std::min(text_.find_first_not_of(' ', at_), text_.size());
        const bool ends =
            after == text_.size() || text_[after] == separator_ || text_[after] == '\n';
        if (ends) return;
        if (next_line_ != opening_line) break;
        field.insert(0, 1, '"').push_back('"');  // the quotes are part of a text
        return;
      }
      next_line_ += text_[at_] == '\n' ? 1U : 0U;
      field += text_[at_];
    }
    fault_ = "a quote is opened and not closed";
  }

  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
  std::vector<std::string> fields_;
  std::string_view fault_;
};

}  // namespace ravine::detail
