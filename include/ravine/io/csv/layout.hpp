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

/// The first record that holds every wanted name.
inline std::optional<CsvLayout> header_by_names(CsvRecords records,
                                                const std::vector<std::string>& wanted) {
  const auto has_names = [&](const CsvRecords& at) {
    const auto absent = [&](const std::string& name) {
      return columns_named(at.fields(), name).empty();
    };
    return std::none_of(wanted.begin(), wanted.end(), absent);
  };
  for (int k = 0; !wanted.empty() && k < csv_lookahead && records.next(); ++k) {
    // A title that happens to be a column's name is followed by the real header.
    if (CsvRecords ahead = records; !has_names(records) || (ahead.next() && has_names(ahead)))
      continue;
    const bool single = records.fields().size() == 1;
    return CsvLayout{records, records.fields(), records.line(),
                     single ? CsvFit::named_single_column : CsvFit::named};
  }
  return std::nullopt;
}

/// The number of fields in the rows of data, which come after any title.
inline std::size_t usual_width(CsvRecords records) {
  std::vector<std::size_t> widths;
  for (int k = 0; k < csv_lookahead && records.next(); ++k)
    widths.push_back(records.fields().size());
  return widths.empty() ? 0 : widths[widths.size() * 2 / 3];
}

/// The last record without a number before the rows of data.
inline std::optional<CsvLayout> header_by_shape(CsvRecords records) {
  const std::size_t width = usual_width(records);
  std::optional<CsvLayout> layout;
  CsvRecords before = records;
  for (int k = 0; k < csv_lookahead && records.next(); ++k, before = records) {
    const auto& fields = records.fields();
    if (std::none_of(fields.begin(), fields.end(), [](const auto& f) { return is_number(f); })) {
      layout = {records, fields, records.line(),
                width > 1 && fields.size() == width ? CsvFit::header : CsvFit::poor};
    } else if (layout && layout->names.size() == width) {
      // Under the wrong separator every line is one field of text.
      if (width == 1 && layout->names[0].find_first_of(",;\t") == std::string::npos)
        layout->fit = CsvFit::single_column;
      break;
    } else if (fields.size() == width) {
      return CsvLayout{before, std::vector<std::string>(width), 0,
                       width > 1 ? CsvFit::no_header : CsvFit::poor};
    }
  }
  return layout;
}

inline std::optional<CsvLayout> find_header(std::string_view text, char separator,
                                            const std::vector<std::string>& wanted) {
  auto layout = header_by_names({text, separator}, wanted);
  return layout ? layout : header_by_shape({text, separator});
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
