#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <ravine/core/indexed.hpp>
#include <ravine/io/text.hpp>
#include <ravine/io/words.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ravine::detail::net {

inline constexpr std::uintmax_t max_file_bytes = 1U << 26U;
inline constexpr int max_vertices = 100'000;
inline constexpr double max_amount = 1e30;

/// A file's bytes, and what an error calls it.
struct Source {
  std::string bytes;
  std::string name;
};

inline Source source_at(const std::filesystem::path& path) {
  return {read_bytes(path, max_file_bytes), path.string()};
}

/// A number as C, Fortran (0.5d0) or a spreadsheet with decimal commas writes it.
inline double amount_in(const WordLines& lines, std::string_view word, std::string_view what,
                        double least, double most, bool whole = false) {
  std::string plain(word);
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  if (const std::size_t comma = plain.find(','); comma != std::string::npos) {
    if (is_number(plain) && parse_number(plain, '.') && parse_number(plain, ',')) {
      lines.fail(concat("expected ", what, ", got ", quoted_text(word),
                        ", whose comma may mark decimals or thousands; write a point or none"));
    }
    if (const auto value = parse_number(plain, parse_number(plain, ',') ? ',' : '.'))
      plain = concat(*value);
  }
  return lines.number_in(is_number(plain) ? plain : word, what, least, most, whole);
}

/// Lines of fields between blanks, commas or semicolons. A comment runs from # or ! to the end.
class FieldLines {
 public:
  FieldLines(const Source& source, io::CodePage page)
      : text_(decode_text(source.bytes, page, source.name)), lines_(text_, source.name) {}
  FieldLines(const FieldLines&) = delete;
  FieldLines& operator=(const FieldLines&) = delete;

  /// False at the end. Commas between digits part fields only in a line with no other separator.
  bool next() {
    fields_.clear();
    while (fields_.empty() && lines_.next()) {
      const std::string_view line = lines_.rest().substr(0, lines_.rest().find_first_of("#!"));
      split(line, false);
      if (fields_.count() == 1) split(line, true);
      const std::size_t hole = std::min(line.find(",,"), line.find(";;"));
      if (!fields_.empty() && hole < line.size() && line.data() + hole > fields_.front().data() &&
          line.data() + hole < fields_.back().data()) {
        fail("expected a value in each field, got " + quoted_text(line));
      }
    }
    return !fields_.empty();
  }

  /// The next line, which must hold `count` fields. `what` describes it.
  void expect(int count, std::string_view what) {
    if (!next()) fail(concat("expected ", what, ", got the end of the file"));
    if (fields_.count() != count)
      fail(concat("expected ", what, ", got ", quoted_text(lines_.rest())));
  }

  void expect_end(std::string_view after) {
    if (next())
      fail(concat("expected the end of the file after ", after, ", got ",
                  quoted_text(lines_.rest())));
  }

  [[nodiscard]] const Indexed<std::string_view>& fields() const { return fields_; }
  [[nodiscard]] double amount(int field, std::string_view what, double most = max_amount) const {
    return amount_in(lines_, fields_[field], what, 0, most);
  }
  [[nodiscard]] int integer(int field, std::string_view what, int least, int most) const {
    return static_cast<int>(amount_in(lines_, fields_[field], what, least, most, true));
  }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

 private:
  void split(std::string_view line, bool at_commas) {
    fields_.clear();
    std::size_t start = 0;
    for (std::size_t at = 0; at <= line.size();) {
      const CodePoint c =
          at < line.size() ? first_code_point(line.substr(at)) : CodePoint{' ', 1, true};
      const bool parts =
          is_blank(c.value) || c.value == ';' || c.value == '"' || (at_commas && c.value == ',');
      if (parts && at > start) fields_.push_back(line.substr(start, at - start));
      if (fields_.count() > max_vertices)
        fail(concat("expected at most ", max_vertices, " fields in a line"));
      at += c.length;
      if (parts) start = at;
    }
    // A comma at either end of a field parts it from the next, whatever the others do.
    for (std::string_view& field : fields_) {
      while (field.starts_with(',')) field.remove_prefix(1);
      while (field.ends_with(',')) field.remove_suffix(1);
    }
    std::erase(fields_, std::string_view{});
  }

  std::string text_;
  WordLines lines_;
  Indexed<std::string_view> fields_;
};

/// Finds things by name: as written, or else in any letter case if only one fits.
class NameIndex {
 public:
  /// False if the name is taken.
  bool add(std::string_view name, int index) {
    if (!exact_.emplace(name, index).second) return false;
    if (const auto [at, added] = loose_.emplace(name_key(name), index); !added) at->second = -1;
    return true;
  }

  /// -1 if there is none.
  [[nodiscard]] int find(std::string_view name) const {
    if (const auto at = exact_.find(std::string(name)); at != exact_.end()) return at->second;
    const auto at = loose_.find(name_key(name));
    return at != loose_.end() ? at->second : -1;
  }

 private:
  std::unordered_map<std::string, int> exact_;
  std::unordered_map<std::string, int> loose_;
};

}  // namespace ravine::detail::net
