#pragma once

// Tables as people and spreadsheets save them. docs/files.md lists what is understood.

#include <filesystem>
#include <ravine/core/compiled.hpp>
#include <ravine/io/csv/reader.hpp>
#include <ravine/io/csv/table.hpp>
#include <ravine/io/text/read_bytes.hpp>
#include <string>
#include <string_view>

namespace ravine {
namespace detail {

template <Deferred = Build>
io::Table parse_table(std::string_view bytes, const io::CsvOptions& options,
                      const std::string& name) {
  using io::CodePage;
  require(options.decimal == 0 || options.decimal == '.' || options.decimal == ',',
          "decimal must be a point or a comma", options.decimal);
  std::vector<std::string> wanted = options.columns;
  wanted.insert(wanted.end(), options.factors.begin(), options.factors.end());
  if (!options.labels.empty()) wanted.push_back(options.labels);
  // The names asked for tell which code page is right, better than any guess.
  const bool may_guess = options.code_page == CodePage::guess && !wanted.empty() && !is_utf8(bytes);
  CodePage page = options.code_page;
  for (const CodePage other :
       {CodePage::guess, CodePage::windows_1250, CodePage::windows_1251, CodePage::windows_1252}) {
    if (!may_guess) break;
    const Text text(bytes, other, name);
    const auto layout = find_layout(text.view(), options.separator, wanted, options.header);
    if (!layout || layout->fit < CsvFit::named_single_column) continue;
    page = other;
    break;
  }
  const Text text(bytes, page, name);
  auto layout = find_layout(text.view(), options.separator, wanted, options.header);
  if (!layout || layout->fit < CsvFit::header) {
    if (const auto faulty = early_fault(text.view(), !layout))
      throw io::ParseError(name, faulty->line(), std::string(faulty->fault()));
  }
  if (!layout) throw io::ParseError(name, 0, "expected a table, got no complete row");
  return CsvReader(std::move(*layout), options, text).read();
}

RAVINE_DETAIL_COMPILED(io::Table parse_table(std::string_view, const io::CsvOptions&,
                                             const std::string&));

}  // namespace detail

namespace io {

/// Reads a table from the bytes of a file. `name` is what a ParseError calls it.
inline Table parse_csv(std::string_view bytes, const CsvOptions& options = {},
                       const std::string& name = "text") {
  return detail::parse_table(bytes, options, name);
}

inline Table read_csv(const std::filesystem::path& path, const CsvOptions& options = {}) {
  return parse_csv(ravine::detail::read_bytes(path, options.max_bytes), options, path.string());
}

}  // namespace io
}  // namespace ravine
