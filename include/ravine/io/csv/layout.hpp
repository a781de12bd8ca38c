#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ravine/io/csv/records.hpp>
#include <ravine/io/number.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// How well a separator explains a file, from worst to best.
enum class CsvFit { poor, no_header, single_column, header, named_single_column, named };

/// Where a table starts, and how it is written.
struct CsvLayout {
  CsvRecords rows;                 // stands before the first row of data
  std::vector<std::string> names;  // empty ones if there is no header
  std::size_t header_line = 0;
  CsvFit fit = CsvFit::poor;
};

/// The records that are looked at to find the header: a title may be this long.
inline constexpr int csv_lookahead = 100;

inline std::vector<std::size_t> columns_named(const std::vector<std::string>& names,
                                              std::string_view wanted) {
  const std::string key = name_key(wanted);
  std::vector<std::size_t> loose;
  std::vector<std::size_t> exact;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (name_key(names[j]) == key) loose.push_back(j);
    if (names[j] == trim(wanted)) exact.push_back(j);
  }
  return exact.size() == 1 ? exact : loose;
}

/// The header is the first record that holds every wanted name. Failing that, it is the last record
/// without a number before the rows of data; a title is no row of data, being narrower than those.
inline std::optional<CsvLayout> find_header(std::string_view text, char separator,
                                            const std::vector<std::string>& wanted) {
  const auto has_names = [&](const CsvRecords& at) {
    const auto absent = [&](const std::string& name) {
      return columns_named(at.fields(), name).empty();
    };
    return !wanted.empty() && std::none_of(wanted.begin(), wanted.end(), absent);
  };
  CsvRecords records(text, separator);
  std::vector<std::size_t> widths;
  for (int k = 0; k < csv_lookahead && records.next(); ++k) {
    // A title that happens to be a column's name is followed by the real header.
    if (CsvRecords ahead = records; has_names(records) && !(ahead.next() && has_names(ahead))) {
      const bool single = records.fields().size() == 1;
      return CsvLayout{records, records.fields(), records.line(),
                       single ? CsvFit::named_single_column : CsvFit::named};
    }
    widths.push_back(records.fields().size());
  }
  if (widths.empty()) return std::nullopt;
  const std::size_t width = widths[widths.size() * 2 / 3];
  std::optional<CsvLayout> layout;
  records = CsvRecords(text, separator);
  CsvRecords before = records;
  bool has_data = false;
  for (int k = 0; k < csv_lookahead && records.next(); ++k, before = records) {
    const auto& fields = records.fields();
    const bool has_number =
        std::any_of(fields.begin(), fields.end(), [](const auto& f) { return is_number(f); });
    if (!has_number) {
      const CsvFit fit = width > 1 ? CsvFit::header : CsvFit::single_column;
      layout = {records, fields, records.line(), fields.size() == width ? fit : CsvFit::poor};
    } else if (layout && layout->fit != CsvFit::poor) {
      has_data = true;
      break;
    } else if (fields.size() == width) {
      return CsvLayout{before, std::vector<std::string>(width), 0,
                       width > 1 ? CsvFit::no_header : CsvFit::poor};
    }
  }
  // Under the wrong separator every line is one field of text.
  if (layout && layout->fit == CsvFit::single_column &&
      (!has_data || layout->names[0].find_first_of(",;\t") != std::string::npos)) {
    layout->fit = CsvFit::poor;
  }
  return layout;
}

/// Tries each separator. The comma comes last, since it may be a decimal mark beside the others.
inline std::optional<CsvLayout> find_layout(std::string_view text, char separator,
                                            const std::vector<std::string>& wanted) {
  if (separator == 0 && text.starts_with("sep=") && text.size() > 5 && text[5] == '\n')
    separator = text[4];
  if (separator != 0) return find_header(text, separator, wanted);
  std::optional<CsvLayout> best;
  for (const char candidate : {'\t', ';', '|', ','}) {
    auto layout = find_header(text, candidate, wanted);
    if (layout && (!best || layout->fit > best->fit)) best = std::move(layout);
  }
  return best;
}

}  // namespace ravine::detail
