#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <ravine/core/indexed.hpp>
#include <ravine/io/text/lines.hpp>
#include <ravine/io/text/read_bytes.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

namespace ravine::detail::net {

inline constexpr std::uintmax_t max_file_bytes = 1U << 26U;
inline constexpr int max_vertices = 100'000;
inline constexpr double max_amount = 1e30;

/// A file's bytes, and what an error calls it.
struct Source {
  std::string bytes;
  std::string name;

  [[nodiscard]] Text text(io::CodePage page = io::CodePage::guess) const {
    return {bytes, page, name};
  }
};

inline Source source_at(const std::filesystem::path& path) {
  return {read_bytes(path, max_file_bytes), path.string()};
}

/// A number as C, Fortran (0.5d0) or a spreadsheet with decimal commas writes it.
inline double amount_in(const Place& place, std::string_view word, std::string_view what,
                        double least, double most, bool whole = false) {
  std::string plain(word);
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  if (const std::size_t comma = plain.find(','); comma != std::string::npos) {
    if (is_number(plain) && parse_number(plain, '.') && parse_number(plain, ',')) {
      place.fail(concat("expected ", what, ", got ", quoted_text(word),
                        ", whose comma may mark decimals or thousands; write a point or none"));
    }
    if (const auto value = parse_number(plain, parse_number(plain, ',') ? ',' : '.'))
      plain = concat(*value);
  }
  return place.number_in(is_number(plain) ? plain : word, what, least, most, whole);
}

/// One line's fields, which lie between blanks, commas or semicolons.
struct Fields {
  Indexed<std::string_view> words;
  Place place;

  [[nodiscard]] double amount(int field, std::string_view what, double most = max_amount) const {
    return amount_in(place, words[field], what, 0, most);
  }
  [[nodiscard]] int integer(int field, std::string_view what, int least, int most) const {
    return static_cast<int>(amount_in(place, words[field], what, least, most, true));
  }
};

inline Fields split_fields(std::string_view line, const Place& place, bool at_commas) {
  Indexed<std::string_view> words;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= line.size();) {
    const CodePoint c =
        at < line.size() ? first_code_point(line.substr(at)) : CodePoint{' ', 1, true};
    const bool parts =
        is_blank(c.value) || c.value == ';' || c.value == '"' || (at_commas && c.value == ',');
    if (parts && at > start) words.push_back(line.substr(start, at - start));
    if (words.count() > max_vertices)
      place.fail(concat("expected at most ", max_vertices, " fields in a line"));
    at += c.length;
    if (parts) start = at;
  }
  // A comma at either end of a field parts it from the next, whatever the others do.
  for (std::string_view& word : words) {
    while (word.starts_with(',')) word.remove_prefix(1);
    while (word.ends_with(',')) word.remove_suffix(1);
  }
  std::erase(words, std::string_view{});
  return {std::move(words), place};
}

/// Those of the next line that has any; none at the end. A comment runs from # or ! to the end of
/// its line. Commas between digits part fields only in a line with no other separator.
inline Fields next_fields(Lines& lines) {
  while (lines.next_filled()) {
    const std::string_view line = lines.rest().substr(0, lines.rest().find_first_of("#!"));
    Fields fields = split_fields(line, lines.place(), false);
    if (fields.words.count() == 1) fields = split_fields(line, lines.place(), true);
    if (fields.words.empty()) continue;
    const std::size_t hole = std::min(line.find(",,"), line.find(";;"));
    if (hole < line.size() && line.data() + hole > fields.words.front().data() &&
        line.data() + hole < fields.words.back().data()) {
      lines.fail("expected a value in each field, got " + quoted_text(line));
    }
    return fields;
  }
  return {{}, lines.place()};
}

/// The next line must hold `count` fields. `what` describes it.
inline Fields expect_fields(Lines& lines, int count, std::string_view what) {
  Fields fields = next_fields(lines);
  if (fields.words.count() == count) return fields;
  lines.fail(
      concat("expected ", what, ", got ",
             fields.words.empty() ? "the end of the file" : quoted_text(trim(lines.rest()))));
}

inline void expect_end(Lines& lines, std::string_view after) {
  if (next_fields(lines).words.empty()) return;
  lines.fail(concat("expected the end of the file after ", after, ", got ",
                    quoted_text(trim(lines.rest()))));
}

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
