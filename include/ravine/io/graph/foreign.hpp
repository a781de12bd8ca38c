#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <ravine/io/graph/common.hpp>
#include <ravine/io/text/name_table.hpp>
#include <string>
#include <string_view>

// Well-known formats that are not read. Most would pass for an edge list, and give nonsense.
namespace ravine::detail::graph_io {

/// The top of the file from its first line that is no comment, in lower case, on one line.
inline std::string opening_of(Lines lines) {
  std::string top;
  while (top.size() < 2000 && lines.next_data()) top += concat(lines.line().substr(0, 2000), ' ');
  const std::size_t end = top.starts_with("/*") ? top.find("*/") : std::string::npos;
  return name_key(end == std::string::npos ? top : top.substr(end + 2));
}

/// Trivial Graph Format: the vertices, a line with # alone, and edges between those vertices.
inline bool is_tgf(Lines lines) {
  const std::string_view text = lines.later();
  if (text.find("#\n") == std::string_view::npos && text.find("# \n") == std::string_view::npos)
    return false;
  NameTable ids;
  for (int row = 0; lines.next_filled() && trim(lines.rest()) != "#";) {
    if (!lines.is_comment() && ids.add(lines.word()) != row++) return false;
  }
  int edges = 0;
  for (; lines.next_data(); ++edges) {
    const std::string_view from = lines.word();
    if (!ids.has(from) || !ids.has(lines.word())) return false;
  }
  return edges > 0;
}

/// Large Graph Layout: "# vertex", and below it a neighbour on each line, with a weight or none.
inline bool is_lgl(Lines lines) {
  NameTable heads;
  NameTable neighbours;
  bool weighted = false;
  for (int row = 0; row < 10'000 && lines.next_filled(); ++row) {
    if (lines.rest().find('"') != std::string_view::npos) return false;
    const bool is_head = lines.rest().starts_with("# ");
    if (!is_head && (row == 0 || lines.is_comment())) return false;
    if (is_head) lines.skip(1);
    (is_head ? heads : neighbours).add(lines.word());
    weighted = weighted || !lines.at_end();
    if (!is_head && is_number(Lines(lines).word())) lines.word();
    if (!lines.at_end()) return false;
  }
  const auto is_neighbour = [&](std::string_view name) { return neighbours.has(name); };
  return neighbours.count() > 0 &&
         (!weighted || std::any_of(heads.names().begin(), heads.names().end(), is_neighbour));
}

/// LGL whose names hold blanks looks like edges among comments. It shows in that many of the
/// comments are whole lines, but for a weight, below other comments.
inline bool is_spaced_lgl(const Lines& top) {
  constexpr int most_rows = 10'000;
  NameTable heads;
  Lines lines = top;
  for (int row = 0; row < most_rows && lines.next_filled(); ++row) {
    if (lines.rest().starts_with("# ")) {
      const int count = heads.count();
      if (heads.add(trim(lines.rest().substr(2))) != count) return false;
    } else if (row == 0 || lines.is_comment()) {
      return false;
    }
  }
  NameTable listed;
  int head = -1;
  lines = top;
  for (int row = 0; row < most_rows && lines.next_filled(); ++row) {
    std::string_view name = trim(lines.rest());
    head += name.starts_with("# ") ? 1 : 0;
    const std::size_t gap = name.rfind(' ');
    if (gap == std::string_view::npos || is_number(name.substr(0, name.find(' ')))) continue;
    if (!heads.has(name) && is_number(name.substr(gap + 1))) name = name.substr(0, gap);
    if (heads.has(name) && heads.find(name) != head) listed.add(name);
  }
  return listed.count() > 0 && 3 * listed.count() >= heads.count();
}

/// A vertex with its degree, and below it a neighbour on each line, with its attributes in braces.
inline bool is_multiline_list(Lines lines) {
  for (int row = 0; row < 100 && lines.next_data(); ++row) {
    if (lines.line().find('"') != std::string_view::npos) return false;
    lines.word();
    if (row > 0 && (lines.rest() == "{}" || lines.rest().starts_with("{'"))) return true;
    if (lines.numbers(1).empty()) return false;
  }
  return false;
}

/// One word of the characters ? to ~, whose length follows from its first.
inline bool is_graph6(Lines lines) {
  if (!lines.next_filled()) return false;
  std::string_view word = trim(lines.line());
  const bool marked = word.starts_with(':') || word.starts_with('&');  // sparse6 and digraph6
  word.remove_prefix(marked ? 1 : 0);
  if (word.empty() || !std::all_of(word.begin(), word.end(), [](char c) { return c >= '?'; }))
    return false;
  const auto n = static_cast<std::size_t>(word[0] - '?');
  return marked || n == 63 || word.size() == 1 + (n * (n - 1) / 2 + 5) / 6;
}

/// The name of the format; empty if it is none of these.
inline std::string_view foreign_format(const Lines& lines, const std::string& file) {
  struct Sign {
    std::string_view name;
    std::string_view start;
    std::string_view later = {};
    std::string_view extensions = {};
  };
  constexpr std::array<Sign, 25> signs{
      {{"GEXF", "<", "<gexf"},
       {"GXL", "<", "<gxl"},
       {"XGMML", "<", "xgmml"},
       {"SNDlib's XML (see read_sndlib)", "<", "<networkstructure"},
       {"RDF", "<http", "> <"},
       {"RDF", "@prefix "},
       {"XML", "<?xml"},
       {"JSON", "{", "\":"},
       {"JSON", "[", "{"},
       {"Graphviz DOT", "digraph", "{"},
       {"Graphviz DOT", "graph", "{"},
       {"Graphviz DOT", "strict ", "{"},
       {"Mermaid", "graph ", "--"},
       {"GDF", "nodedef>"},
       {"UCINET DL", "dl", "data:"},
       {"LEDA", "leda.graph"},
       {"Tulip", "(tlp"},
       {"LEMON LGF", "@nodes"},
       {"NetDraw VNA", "*node data"},
       {"TSPLIB", "name", "dimension"},
       {"SteinLib", "33d32945"},
       {"SNDlib (see read_sndlib)", "?sndlib"},
       {"graph6", ">>", "6<<", "|g6|s6|d6|"},
       {"Cytoscape SIF", {}, {}, "|sif|"},
       {"Harwell-Boeing", {}, {}, "|hb|rb|rua|rsa|psa|"}}};
  const std::string top = opening_of(lines);
  const std::size_t dot = file.rfind('.');
  const std::string extension = dot == std::string::npos ? "" : name_key(file.substr(dot + 1));
  // The first name of an edge list may start like a keyword, but its first line has no more signs.
  const bool is_tsplib = top.starts_with("name:") || top.starts_with("name :");
  const bool has_attributes =
      top.find("{'") != std::string::npos || top.find("{}") != std::string::npos;
  for (const Sign& sign : signs) {
    if (is_listed(extension, sign.extensions)) return sign.name;
    if ((sign.name == "TSPLIB" && !is_tsplib) || (sign.later == "{" && has_attributes)) continue;
    if (!sign.start.empty() && top.starts_with(sign.start) &&
        top.find(sign.later) != std::string::npos)
      return sign.name;
  }
  if (extension == "tgf" || is_tgf(lines)) return "Trivial Graph Format (TGF)";
  if (extension == "lgl" || is_lgl(lines) || is_spaced_lgl(lines))
    return "Large Graph Layout (LGL)";
  if (is_multiline_list(lines)) return "NetworkX's multiline adjacency list";
  return is_graph6(lines) ? "graph6" : "";
}

}  // namespace ravine::detail::graph_io
