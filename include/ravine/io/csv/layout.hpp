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
  bool doubtful = false;  // the first row has both text and numbers, and may be a header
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

/// The first record of the usual width, as a header or as data.
inline std::optional<CsvLayout> header_as_told(CsvRecords records, bool has_header) {
  const std::size_t width = usual_width(records);
  const CsvFit fit = width > 1 ? CsvFit::header : CsvFit::poor;
  for (CsvRecords before = records; records.next(); before = records) {
    if (records.fields().size() != width) continue;
    return has_header ? CsvLayout{records, records.fields(), records.line(), fit}
                      : CsvLayout{before, std::vector<std::string>(width), 0, fit};
  }
  return std::nullopt;
}

inline CsvFit fit_of_header(const std::vector<std::string>& names, std::size_t width) {
  if (names.size() != width) return CsvFit::no_header;  // the first row will be refused
  if (width > 1) return CsvFit::header;
  // Under the wrong separator every line is one field of text.
  return names[0].find_first_of(",;\t") == std::string::npos ? CsvFit::single_column : CsvFit::poor;
}

/// The fullest record without a number before the rows of data; of equals, the last.
inline std::optional<CsvLayout> header_by_shape(CsvRecords records) {
  const std::size_t width = usual_width(records);
  std::optional<CsvLayout> layout;
  std::ptrdiff_t most_words = 0;
  CsvRecords before = records;
  for (int k = 0; k < csv_lookahead && records.next(); ++k, before = records) {
    const auto& fields = records.fields();
    // In a header, inf is more likely a name.
    const auto numeric = [&](const auto& f) {
      return is_number(f) || (most_words > 1 && parse_infinity(f));
    };
    const auto numbers = std::count_if(fields.begin(), fields.end(), numeric);
    const auto words =
        std::count_if(fields.begin(), fields.end(), [](const auto& f) { return !is_missing(f); }) -
        numbers;
    if (numbers == 0 && words >= most_words) {
      layout = {records, fields, records.line()};
      most_words = words;
    }
    const bool is_data = numbers > 0 && (fields.size() == width || (words == 0 && numbers > 1));
    if (!is_data) continue;
    if (layout && (layout->names.size() > 1 || width == 1)) {
      layout->fit = fit_of_header(layout->names, width);
      break;
    }
    return CsvLayout{before, std::vector<std::string>(width), 0,
                     width > 1 ? CsvFit::no_header : CsvFit::poor, words > 0};
  }
  return layout;
}

inline std::optional<CsvLayout> find_header(const CsvRecords& records,
                                            const std::vector<std::string>& wanted,
                                            std::optional<bool> header) {
  if (auto layout = header_by_names(records, wanted)) return layout;
  return header ? header_as_told(records, *header) : header_by_shape(records);
}

/// Tries each separator. The comma comes last, since it may be a decimal mark beside the others.
inline std::optional<CsvLayout> find_layout(std::string_view text, char separator,
                                            const std::vector<std::string>& wanted,
                                            std::optional<bool> header) {
  if (separator == 0 && text.starts_with("sep=") && text.size() > 5 && text[5] == '\n')
    separator = text[4];
  if (separator != 0) return find_header({text, separator}, wanted, header);
  std::optional<CsvLayout> best;
  for (const char candidate : {'\t', ';', '|', ','}) {
    auto layout = find_header({text, candidate}, wanted, header);
    if (layout && (!best || layout->fit > best->fit)) best = std::move(layout);
  }
  return best;
}

}  // namespace ravine::detail
