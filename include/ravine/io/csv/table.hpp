#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <ravine/core/require.hpp>
#include <ravine/io/csv/layout.hpp>
#include <ravine/io/text.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::io {

/// What to do with a row that lacks a value in a column that is read.
enum class Missing { refuse, drop };

struct CsvOptions {
  /// The columns to read, in this order. Empty means every column that holds numbers.
  std::vector<std::string> columns = {};
  Missing missing = Missing::refuse;
  /// Whether there is a header, if no columns are named. Unset, a first row of numbers alone is
  /// data.
  std::optional<bool> header = std::nullopt;
  /// 0 finds a comma, a semicolon, a tab or a bar.
  char separator = 0;
  /// '.' or ','; 0 finds it.
  char decimal = 0;
  /// Reads inf, infinity and U+221E, with or without a sign, which are otherwise refused.
  bool allow_infinite = false;
  CodePage code_page = CodePage::guess;
  std::uintmax_t max_bytes = std::uintmax_t{1} << 30U;
};

struct Table {
  /// As the file spells them, in UTF-8. Empty strings if it has no header.
  std::vector<std::string> names;
  Eigen::MatrixXd values;
  /// For each row, the text of the file's first column. Empty if that column was read as numbers.
  std::vector<std::string> labels;
  /// The lines of the rows that Missing::drop left out.
  std::vector<std::size_t> dropped_lines;

  /// Letter case and stray spaces in the name do not matter.
  [[nodiscard]] Eigen::VectorXd column(std::string_view name) const {
    const auto found = ravine::detail::columns_named(names, name);
    if (found.size() != 1) {
      ravine::detail::refuse("the table must have one column named ",
                             ravine::detail::quoted_text(name), ", got ", found.size());
    }
    return values.col(static_cast<Eigen::Index>(found.front()));
  }
};

}  // namespace ravine::io
