#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <ravine/io/csv/cell.hpp>
#include <ravine/io/csv/records.hpp>
#include <string>
#include <string_view>
#include <vector>

// Finding a table's separator and its header.
namespace ravine::detail {

/// How well a separator explains a file, from worst to best.
enum class CsvFit { poor, no_header, single_column, header, named_single_column, named };

/// Where a table starts, and how it is written.
struct CsvLayout {
  CsvRecords rows;                 // stands before the first row of data
  std::vector<std::string> names;  // empty ones if there is no header
  std::size_t header_line = 0;
  CsvFit fit = CsvFit::poor;
  bool doubtful = false;     // the first row has both text and numbers, and may be a header
  bool is_numbered = false;  // the header was guessed, though it holds only numbers
};

/// The records that are looked at to find the header: a title may be this long.
inline constexpr int csv_lookahead = 100;

inline bool is_finite_number(std::string_view text) { return kind_of(text) < CellKind::infinite; }

inline bool has_number(const CsvRecords& row) {
  return std::any_of(row.fields().begin(), row.fields().end(), is_finite_number);
}

/// This record as the header. Between spaces, the # that NumPy puts before it is a field too.
inline CsvLayout under_header(const CsvRecords& header, CsvFit fit) {
  CsvLayout layout{header, header.texts(), header.line(), fit};
  if (header.separator() == ' ' && layout.names.size() > 1 && layout.names[0] == "#") {
    CsvRecords first = header;
    if (first.next() && first.fields().size() < layout.names.size())
      layout.names.erase(layout.names.begin());
    for (std::string& name : layout.names) {
      if (name.size() > 1 && name.ends_with(',')) name.pop_back();
    }
  }
  return layout;
}

/// R leaves the column of row names out of the header, and so does pandas when it prints. Between
/// commas, only quotes tell such rows from ones with a decimal comma.
inline bool has_row_names(const CsvLayout& layout) {
  CsvRecords rows = layout.rows;
  int count = 0;
  int first = 1;
  const bool is_printed = rows.separator() == ' ' && rows.starts_with(' ');
  bool last_is_used = false;
  for (; count < csv_lookahead && rows.next(); ++count) {
    const auto& fields = rows.fields();
    if (fields.size() != layout.names.size() + 1) break;
    if (count == 0 && fields[0] == "0") first = 0;
    const auto number = whole_number(fields[0]);
    const bool is_name =
        !is_finite_number(fields[0]) || number == first + count || (number && is_printed);
    if (!rows.starts_with_quote() && (rows.separator() == ',' || !is_name)) return false;
    last_is_used = last_is_used || !fields.back().empty();
  }
  return last_is_used && (count >= 3 || rows.bytes_left() == 0) &&
         (layout.names.size() > 1 || layout.rows.starts_with_quote());
}

/// The first record that holds every wanted name.
inline std::optional<CsvLayout> header_by_names(CsvRecords records,
                                                const std::vector<std::string>& wanted) {
  const auto has_names = [&](const CsvRecords& at) {
    const std::vector<std::string> texts = at.texts();
    const auto absent = [&](const std::string& name) { return columns_named(texts, name).empty(); };
    return std::none_of(wanted.begin(), wanted.end(), absent);
  };
  for (int k = 0; !wanted.empty() && k < csv_lookahead && records.next(); ++k) {
    if (!has_names(records)) continue;
    // A title that happens to be a column's name is followed by the real header.
    if (CsvRecords ahead = records; ahead.next() && has_names(ahead)) continue;
    return under_header(records,
                        records.fields().size() == 1 ? CsvFit::named_single_column : CsvFit::named);
  }
  return std::nullopt;
}

/// The number of fields in the rows of data, which come after any title and before any footnotes.
inline std::size_t usual_width(CsvRecords records) {
  std::vector<std::size_t> widths;
  std::vector<std::size_t> with_numbers;
  for (int k = 0; k < csv_lookahead && records.next(); ++k) {
    widths.push_back(records.fields().size());
    if (has_number(records)) with_numbers.push_back(widths.back());
  }
  if (with_numbers.size() >= 2 && 4 * with_numbers.size() >= widths.size()) {
    std::sort(with_numbers.begin(), with_numbers.end());
    return with_numbers[with_numbers.size() / 2];
  }
  return widths.empty() ? 0 : widths[widths.size() * 2 / 3];
}

/// The first record of the usual width, as a header or as data.
inline std::optional<CsvLayout> header_as_told(CsvRecords records, bool has_header) {
  const std::size_t width = usual_width(records);
  const CsvFit fit = width > 1 ? CsvFit::header : CsvFit::poor;
  for (CsvRecords before = records; records.next(); before = records) {
    if (has_header && records.fields().size() + 1 >= width) {
      CsvLayout layout = under_header(records, fit);
      if (layout.names.size() == width || has_row_names(layout)) return layout;
    }
    if (!has_header && records.fields().size() == width)
      return CsvLayout{before, std::vector<std::string>(width), 0, fit};
  }
  return std::nullopt;
}

inline CsvFit fit_of_header(const CsvLayout& layout, std::size_t width) {
  if (layout.names.size() != width)  // without row names, the first row will be refused
    return has_row_names(layout) ? CsvFit::header : CsvFit::no_header;
  if (width > 1) return CsvFit::header;
  // Under the wrong separator every line is one field of text.
  return layout.names[0].find_first_of(",;\t") == std::string::npos ? CsvFit::single_column
                                                                    : CsvFit::poor;
}

/// Whether most of a record's words are in brackets, or are the symbols of common units.
inline bool looks_like_units(const std::vector<std::string_view>& fields) {
  constexpr std::string_view symbols =
      "|%|$|m|km|cm|mm|kg|g|mg|s|ms|min|h|l|ml|kw|kwh|m/s|km/h|pa|eur|usd|count|persons|years|days|"
      "unit|units|\xE2\x82\xAC|\xC2\xB0\x63|";
  const auto is_unit = [&](std::string_view field) {
    return is_missing(field) || field.starts_with('[') || field.starts_with('(') ||
           is_listed(name_key(field), symbols);
  };
  return 2 * std::count_if(fields.begin(), fields.end(), is_unit) > std::ssize(fields);
}

/// Whether a first row of numbers is a header all the same. It is if they run in order from an
/// empty corner above names or an index, as years do. So are pandas's 0,1,2 above a column of
/// fractions.
inline bool is_header_of_numbers(const CsvRecords& top) {
  const auto& fields = top.fields();
  const bool has_corner = fields[0].empty();
  std::vector<double> numbers;
  for (std::size_t j = has_corner ? 1 : 0; j < fields.size(); ++j) {
    if (!is_finite_number(fields[j]) || (!has_corner && fields[j] != std::to_string(j)))
      return false;
    numbers.push_back(read_cell(fields[j]).value);
  }
  const auto never = [&](auto order) {
    return std::adjacent_find(numbers.begin(), numbers.end(), order) == numbers.end();
  };
  if (!never(std::greater_equal<>{}) && !never(std::less_equal<>{})) return false;
  std::vector<char> has_whole(fields.size());
  CsvRecords rows = top;
  int count = 0;
  for (; count < 20 && rows.next() && rows.fields().size() == fields.size(); ++count) {
    const std::string_view name = rows.fields()[0];
    if (has_corner && kind_of(name) != CellKind::text && !is_date(kind_of(name)) &&
        whole_number(name) != count)
      return false;
    for (std::size_t j = 0; j < fields.size(); ++j)
      has_whole[j] = has_whole[j] != 0 || kind_of(rows.fields()[j]) == CellKind::whole ? 1 : 0;
  }
  if (has_corner) return count >= 2;
  return count >= 3 && fields.size() >= 3 && std::count(has_whole.begin(), has_whole.end(), 0) > 0;
}

/// A table whose `first` row has numbers. `before` stands above it.
inline CsvLayout from_first_row(const CsvRecords& before, const CsvRecords& first,
                                std::size_t width, bool has_words) {
  if (width > 1 && first.fields().size() == width && is_header_of_numbers(first))
    return {first, first.texts(), first.line(), CsvFit::header, false, true};
  return {before, std::vector<std::string>(width), 0, width > 1 ? CsvFit::no_header : CsvFit::poor,
          has_words};
}

/// The fullest record without a number before the rows of data; of equals, the last.
inline std::optional<CsvLayout> header_by_shape(CsvRecords records) {
  const std::size_t width = usual_width(records);
  std::optional<CsvLayout> layout;
  std::ptrdiff_t most_words = 0;
  CsvRecords before = records;
  for (int k = 0; k < csv_lookahead && records.next(); ++k, before = records) {
    const auto& fields = records.fields();
    if (std::any_of(fields.begin(), fields.end(), is_rule) && !has_number(records)) continue;
    // In a header, inf and (1) are more likely names.
    const auto numeric = [&](std::string_view field) {
      const CellForm form = read_cell(field).form;
      const bool plain = form.kind < CellKind::infinite && form.unit == 0 && !form.bracketed;
      return plain || (most_words > 1 && is_numeric(form.kind));
    };
    const auto numbers = std::count_if(fields.begin(), fields.end(), numeric);
    const auto words =
        std::ssize(fields) - std::count_if(fields.begin(), fields.end(), is_missing) - numbers;
    const bool under_names = most_words > 1 && layout && layout->names.size() == fields.size();
    if (numbers == 0 && words >= most_words && !(under_names && looks_like_units(fields))) {
      layout = under_header(records, CsvFit::poor);
      most_words = std::min(words, std::ssize(layout->names));
    }
    const bool is_data = numbers > 0 && (fields.size() == width || (words == 0 && numbers > 1));
    if (!is_data) continue;
    if (layout && (layout->names.size() > 1 || width == 1 || has_row_names(*layout))) {
      layout->fit = fit_of_header(*layout, width);
      return layout;
    }
    return from_first_row(before, records, width, words > 0);
  }
  return layout;
}

inline std::optional<CsvLayout> find_header(const CsvRecords& records,
                                            const std::vector<std::string>& wanted,
                                            std::optional<bool> header) {
  if (auto layout = header_by_names(records, wanted)) return layout;
  return header ? header_as_told(records, *header) : header_by_shape(records);
}

/// Spaces also stand in titles, in names and between thousands. They part the fields only if the
/// first rows have one for each name, and are not all like "1 200".
inline bool is_parted_by_spaces(const CsvLayout& layout) {
  CsvRecords rows = layout.rows;
  const std::size_t width = layout.names.size() + (has_row_names(layout) ? 1 : 0);
  int seen = 0;
  int fitting = 0;
  int grouped = 0;
  for (; seen < 10 && rows.next(); ++seen) {
    std::string joined;
    for (const std::string_view field : rows.fields()) joined += concat(field, ' ');
    if (joined.find(", ") != std::string::npos || joined.find(';') != std::string::npos) continue;
    fitting += rows.fields().size() == width && has_number(rows) ? 1 : 0;
    grouped += rows.fields().size() > 1 && is_number(trim(joined)) ? 1 : 0;
  }
  return 2 * fitting > seen && (grouped < fitting || layout.fit == CsvFit::named);
}

/// NumPy writes a header as a comment and as it was typed, so its separator may differ from that of
/// the numbers below.
inline std::optional<CsvLayout> header_in_comment(std::string_view text, char separator,
                                                  const std::vector<std::string>& wanted) {
  CsvRecords rows(text, separator);
  std::optional<CsvRecords> comment;
  for (int k = 0; k < csv_lookahead && rows.next() && rows.starts_with('#'); ++k) comment = rows;
  const auto& first = rows.fields();
  if (!comment || first.size() < 2 || !std::all_of(first.begin(), first.end(), is_finite_number))
    return std::nullopt;
  const std::string_view line = text.substr(comment->position().offset + 1);
  for (const char other : {separator, ',', ';', '\t', ' '}) {
    const auto layout = header_by_names({line.substr(0, line.find('\n')), other}, wanted);
    if (layout && layout->names.size() == first.size())
      return CsvLayout{*comment, layout->names, comment->line(), CsvFit::named};
  }
  return std::nullopt;
}

/// Tries each separator. The comma comes late, since it may be a decimal mark beside the others.
inline std::optional<CsvLayout> find_layout(std::string_view text, char separator,
                                            const std::vector<std::string>& wanted,
                                            std::optional<bool> header) {
  if (separator == 0 && text.starts_with("sep=") && text.size() > 5 && text[5] == '\n')
    separator = text[4];
  for (const char candidate : {'\t', ';', ',', ' '}) {
    if (!text.starts_with("# ") || wanted.empty() || (separator != 0 && separator != candidate))
      continue;
    if (auto layout = header_in_comment(text, candidate, wanted)) return layout;
  }
  if (separator != 0) return find_header({text, separator}, wanted, header);
  std::optional<CsvLayout> best;
  for (const char candidate : {'\t', ';', '|', ',', ' '}) {
    if (best && best->fit == (wanted.empty() ? CsvFit::header : CsvFit::named)) break;
    auto layout = find_header({text, candidate}, wanted, header);
    if (!layout || (candidate == ' ' && !is_parted_by_spaces(*layout))) continue;
    if (!best || layout->fit > best->fit) best = std::move(layout);
  }
  return best;
}

/// The first lines up to a fault that keeps one of the separators from reading them, if there is
/// one.
inline std::optional<CsvRecords> early_fault(std::string_view text, bool any_kind) {
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    CsvRecords records(text, separator);
    for (int k = 0; k < csv_lookahead && records.next();) ++k;
    if (any_kind ? !records.fault().empty() : records.fault() == CsvRecords::too_many_fields)
      return records;
  }
  return std::nullopt;
}

}  // namespace ravine::detail
