#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <ravine/io/graph/declared.hpp>
#include <string>
#include <string_view>

// GML: keys with values, where a value may be a list of more in square brackets.
namespace ravine::detail::graph_io {

/// The character that stands between & and ;, or 0.
inline char32_t entity_named(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, char32_t>, 5> known{
      {{"amp", '&'}, {"quot", '"'}, {"lt", '<'}, {"gt", '>'}, {"apos", '\''}}};
  for (const auto& [word, c] : known) {
    if (name == word) return c;
  }
  if (!name.starts_with('#')) return 0;
  const bool hexadecimal = name.starts_with("#x");
  const char* const end = name.data() + name.size();
  unsigned code = 0;
  const auto read =
      std::from_chars(name.data() + (hexadecimal ? 2 : 1), end, code, hexadecimal ? 16 : 10);
  return read.ptr == end && code <= 0x10FFFF && code >> 11U != 0x1B ? code : 0;
}

inline std::string without_entities(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::size_t end = text[0] == '&' ? text.substr(0, 10).find(';') : std::string_view::npos;
    const char32_t c = end < text.size() ? entity_named(text.substr(1, end - 1)) : 0;
    c != 0 ? append_utf8(out, c) : out.push_back(text[0]);
    text.remove_prefix(c != 0 ? end + 1 : 1);
  }
  return out;
}

class GmlReader {
 public:
  static constexpr int most_depth = 100;

  explicit GmlReader(const Lines& lines) : lines_(lines) { lines_.syntax = {.comment = "#"}; }

  /// Whether the list `graph` comes within the first few keys.
  bool starts_graph() {
    for (int pair = 0; pair < 8; ++pair) {
      const std::string_view key = token();
      const std::string_view value = token();
      if (is_word(key, "graph")) return value == "[";
      if (!is_listed(name_key(key), "|creator|version|comment|")) break;
    }
    return false;
  }

  io::GraphFile read() {
    bool found = false;
    for (std::string_view key = token(); !key.empty(); key = token()) {
      const std::string_view value = value_of(key);
      if (value != "[") continue;
      if (!is_word(key, "graph")) {
        skip_list(1);
        continue;
      }
      if (std::exchange(found, true)) lines_.fail("expected one graph, got a second");
      read_graph();
    }
    if (!found) lines_.fail("expected GML's \"graph [\", got the end of the file");
    return graph_.finish(io::GraphFormat::gml);
  }

 private:
  /// A bracket, a word, or a string with its quotes. Empty at the end of the file.
  std::string_view token() {
    if ((lines_.at_end() || lines_.is_comment()) && !lines_.next_data()) return {};
    const std::string_view rest = lines_.rest();
    if (rest[0] == '"') return string();
    const auto ends_word = [](char c) { return c == ' ' || c == '\t' || c == '[' || c == ']'; };
    const auto length = std::find_if(rest.begin(), rest.end(), ends_word) - rest.begin();
    const std::string_view word = rest.substr(0, length > 0 ? static_cast<std::size_t>(length) : 1);
    lines_.skip(word.size());
    return word;
  }

  /// It may run over several lines.
  std::string_view string() {
    const Place opening = lines_.place();
    const char* const first = lines_.rest().data();
    lines_.skip(1);
    while (lines_.rest().find('"') == std::string_view::npos) {
      if (!lines_.next_line()) opening.fail("a quote is opened and not closed");
    }
    const std::size_t length = lines_.rest().find('"') + 1;
    const std::string_view text(first, lines_.rest().data() + length);
    lines_.skip(length);
    return text;
  }

  std::string_view value_of(std::string_view key) {
    if (key == "[" || key == "]" || key[0] == '"')
      lines_.fail("expected a key, got " + quoted_text(key));
    const std::string_view value = token();
    if (value.empty() || value == "]") lines_.fail("expected a value for " + quoted_text(key));
    return value;
  }

  /// Calls `visit(key, value)` up to the closing bracket. It must read a list to its end.
  template <std::invocable<std::string_view, std::string_view> Visit>
  void read_list(Visit visit) {
    for (std::string_view key = token(); key != "]"; key = token()) {
      if (key.empty()) lines_.fail("expected \"]\", got the end of the file");
      visit(key, value_of(key));
    }
  }

  void skip_list(int depth) {
    if (depth > most_depth)
      lines_.fail(concat("lists may be nested at most ", most_depth, " deep"));
    read_list([&](std::string_view, std::string_view value) {
      if (value == "[") skip_list(depth + 1);
    });
  }

  /// The values of three keys of a node or an edge, without their quotes.
  std::array<std::string_view, 3> read_item(const std::array<std::string_view, 3>& keys) {
    std::array<std::string_view, 3> values;
    read_list([&](std::string_view key, std::string_view value) {
      std::size_t k = 0;
      while (k < keys.size() && key != keys[k]) ++k;
      if (value == "[") skip_list(3);
      if (value == "[" || k == keys.size()) {
        graph_.extras.weights = true;
      } else {
        values[k] = value[0] == '"' ? trim(value.substr(1, value.size() - 2)) : value;
      }
    });
    return values;
  }

  void read_graph() {
    read_list([&](std::string_view key, std::string_view value) {
      const Place place = lines_.place();
      if (value != "[") {
        if (is_word(key, "directed")) graph_.extras.directions = value != "0";
      } else if (is_word(key, "node")) {
        const auto [id, label, name] = read_item({"id", "label", "name"});
        if (id.empty()) place.fail("expected an id in this node");
        graph_.add_vertex(id, without_entities(label.empty() ? name : label), place);
      } else if (is_word(key, "edge")) {
        const auto ends = read_item({"source", "target", "id"});
        if (ends[0].empty() || ends[1].empty())
          place.fail("expected a source and a target in this edge");
        graph_.add_edge(ends[0], ends[1], place);
      } else {
        skip_list(2);
      }
    });
  }

  Lines lines_;
  DeclaredGraph graph_;
};

}  // namespace ravine::detail::graph_io
