#pragma once

#include <cstddef>
#include <optional>
#include <ravine/io/number.hpp>
#include <ravine/io/parse_error.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Collects a table's numbers. "1,234" and "1.234" each have two readings, so the decimal mark is
/// settled by the cells that have only one.
class CsvCells {
 public:
  /// `decimal` is 0 if it has to be found.
  CsvCells(std::string file, char decimal)
      : file_(std::move(file)), decimal_(decimal), given_(decimal != 0) {}

  /// False if the text is no number.
  bool add(const std::string& text, std::size_t line) {
    const bool marked = text.find_first_of(".,") != std::string::npos;
    if (!marked || decimal_ != 0) {
      const auto value = parse_number(text, marked ? decimal_ : '.');
      if (!value && !given_ && is_number(text)) {
        throw io::ParseError(
            file_, line,
            concat(quoted_text(text), " has another decimal mark than line ", settled_on_));
      }
      if (value) values_.push_back(*value);
      return value.has_value();
    }
    const auto by_point = parse_number(text, '.');
    const auto by_comma = parse_number(text, ',');
    if (!by_point && !by_comma) return false;
    if (by_point && by_comma) {
      doubts_.emplace_back(values_.size(), *by_comma);
      if (!first_doubt_ || (text.find(',') != std::string::npos && !comma_in_doubt_))
        first_doubt_ = {text, line};
      comma_in_doubt_ = comma_in_doubt_ || text.find(',') != std::string::npos;
    } else {
      decimal_ = by_point ? '.' : ',';
      settled_on_ = line;
    }
    values_.push_back(by_point ? *by_point : *by_comma);
    return true;
  }

  void add(double value) { values_.push_back(value); }

  /// The numbers in the order in which they were added.
  std::vector<double> finish(char separator) && {
    // Where the point groups thousands, the comma is the decimal mark and files take a semicolon.
    if (decimal_ == 0 && first_doubt_ && (comma_in_doubt_ || separator == ';')) {
      throw io::ParseError(
          file_, first_doubt_->second,
          concat("the mark in ", quoted_text(first_doubt_->first),
                 " may be a decimal mark or group thousands; set the option decimal"));
    }
    for (const auto& [place, by_comma] : doubts_) {
      if (decimal_ == ',') values_[place] = by_comma;
    }
    return std::move(values_);
  }

 private:
  std::string file_;
  char decimal_;
  bool given_;
  std::size_t settled_on_ = 0;
  std::vector<double> values_;
  std::vector<std::pair<std::size_t, double>> doubts_;
  std::optional<std::pair<std::string, std::size_t>> first_doubt_;
  bool comma_in_doubt_ = false;
};

}  // namespace ravine::detail
