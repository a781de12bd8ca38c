#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <ravine/core/require.hpp>
#include <ravine/io/note.hpp>
#include <ravine/io/text/decode.hpp>
#include <ravine/io/text/names.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::io {

/// What to do with a row that lacks a value in a column that is read.
enum class Missing { refuse, drop };

/// How to read a date such as 01/02/2020.
enum class DateOrder { detect, day_first, month_first };

/// What to do with rows of totals and means.
enum class Summaries {
  detect,  ///< skip them, and refuse a row that is in doubt
  skip,    ///< skip the rows in doubt too
  keep,    ///< read every row as data
};

struct CsvOptions {
  /// The columns to read, in this order. Empty means every column that holds numbers.
  std::vector<std::string> columns = {};
  Missing missing = Missing::refuse;
  /// Whether there is a header, if no columns are named. Unset, a first row of numbers alone is
  /// data.
  std::optional<bool> header = std::nullopt;
  /// 0 finds a comma, a semicolon, a tab, a bar or spaces. A space stands for any run of blanks.
  char separator = 0;
  /// '.' or ','; 0 finds it.
  char decimal = 0;
  /// Reads inf, infinity and U+221E, with or without a sign, which are otherwise refused.
  bool allow_infinite = false;
  CodePage code_page = CodePage::guess;
  std::uintmax_t max_bytes = std::uintmax_t{1} << 30U;
  /// Columns to read as factors, whatever they hold. They need not be among `columns`.
  std::vector<std::string> factors = {};
  /// Reads a column of text as a factor too, where it would be refused or left out.
  bool text_as_factors = false;
  /// The column that names the rows. Empty finds one.
  std::string labels = {};
  /// More ways to write that a value is missing, such as "-999".
  std::vector<std::string> missing_marks = {};
  DateOrder date_order = DateOrder::detect;
  Summaries summaries = Summaries::detect;
};

/// A column of categories.
struct Factor {
  std::string name;
  /// Its different texts, sorted: as numbers if all are.
  std::vector<std::string> levels;
  /// For each row, the place of its text in `levels`.
  Eigen::VectorXi codes;
};

struct Table {
  /// As the file spells them, in UTF-8. Empty strings if it has no header.
  std::vector<std::string> names;
  Eigen::MatrixXd values;
  /// For each row its name, from a column that is not read. Empty if there is none.
  std::vector<std::string> labels;
  /// The lines of the rows that Missing::drop left out.
  std::vector<std::size_t> dropped_lines;
  /// For each column, what its cells have beside the number, such as "%" or "$"; "days" for dates.
  std::vector<std::string> units = {};
  std::vector<Factor> factors = {};
  /// The lines below the header that are no data: units, comments, summaries and footnotes.
  std::vector<std::size_t> skipped_lines = {};
  /// What was guessed, skipped or dropped.
  Notes notes = {};

  /// Letter case and stray spaces in the name do not matter.
  [[nodiscard]] Eigen::VectorXd column(std::string_view name) const {
    return values.col(static_cast<Eigen::Index>(place_of(names, name, "column")));
  }

  [[nodiscard]] bool has_factor(std::string_view name) const {
    return !ravine::detail::columns_named(factor_names(), name).empty();
  }

  [[nodiscard]] const Factor& factor(std::string_view name) const {
    return factors[place_of(factor_names(), name, "factor")];
  }

 private:
  [[nodiscard]] std::vector<std::string> factor_names() const {
    std::vector<std::string> all(factors.size());
    for (std::size_t k = 0; k < all.size(); ++k) all[k] = factors[k].name;
    return all;
  }

  static std::size_t place_of(const std::vector<std::string>& among, std::string_view name,
                              std::string_view kind) {
    const auto found = ravine::detail::columns_named(among, name);
    if (found.size() != 1) {
      ravine::detail::refuse("the table must have one ", kind, " named ",
                             ravine::detail::quoted_text(name), ", got ", found.size());
    }
    return found.front();
  }
};

}  // namespace ravine::io
