#pragma once

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <ravine/io/graph/adjacency_list.hpp>
#include <ravine/io/graph/dimacs.hpp>
#include <ravine/io/graph/edge_list.hpp>
#include <ravine/io/graph/foreign.hpp>
#include <ravine/io/graph/gml.hpp>
#include <ravine/io/graph/matrix_market.hpp>
#include <ravine/io/graph/metis.hpp>
#include <ravine/io/graph/pajek.hpp>
#include <string>
#include <string_view>

// Which format a file has. Most say so themselves. METIS and edge lists are
// both lines of numbers, and are told apart by which of them fits.
namespace ravine::detail::graph_io {

inline bool has_extension(const std::string& name, std::initializer_list<std::string_view> list) {
  const std::string key = name_key(name);
  return std::any_of(list.begin(), list.end(), [&](auto ending) { return key.ends_with(ending); });
}

inline bool is_problem_line(Lines line) {
  if (line.rest().find_first_of("pP") > 1 || !is_word(line.word(), "p")) return false;
  return !whole_number(line.word()) && whole_number(line.word()) && !line.at_end();
}

inline bool is_binary_dimacs(std::string_view bytes, const std::string& name) {
  const auto preamble = binary_preamble(bytes);
  if (!preamble) return false;
  Lines lines(*preamble, name, usual_syntax);
  return (next_statement(lines) && is_problem_line(lines)) || has_extension(name, {".b"});
}

/// By a banner or a problem line near the top, or by lines that are all "e from to".
inline std::optional<io::GraphFormat> format_by_banner(Lines lines) {
  int rows = 0;
  int edges = 0;
  while (rows < 50 && lines.next_line()) {
    if (!banner_of(lines).empty()) return io::GraphFormat::matrix_market;
    if (is_problem_line(lines)) return io::GraphFormat::dimacs;
    if (lines.at_end() || lines.is_comment() || lines.rest().find_first_of("cC") == 0) continue;
    ++rows;
    Lines words = lines;
    if (words.rest().find_first_of("eE") == 0 && words.word().size() == 1)
      edges += words.numbers(2).size() == 2 ? 1 : 0;
  }
  if (rows > 0 && edges == rows) return io::GraphFormat::dimacs;
  return std::nullopt;
}

/// The format that a file names itself, or else `detect`. One that is not read is refused.
inline io::GraphFormat declared_format(const Lines& lines, const std::string& name) {
  using enum io::GraphFormat;
  const std::string top = opening_of(lines);
  if (top.starts_with('<') && top.find("<graphml") != std::string::npos) return graphml;
  if (is_pajek(lines)) return pajek;
  if (top.find("graph") != std::string::npos && GmlReader(lines).starts_graph()) return gml;
  if (const std::string_view other = foreign_format(lines, name); !other.empty()) {
    throw io::ParseError(name, 0,
                         concat("this is ", other,
                                ", which is not read as a graph; save it as an "
                                "edge list, GML, Pajek or GraphML, or name the format"));
  }
  return format_by_banner(lines).value_or(has_extension(name, {".adjlist"}) ? adjacency_list
                                                                            : detect);
}

enum class FirstLine { edge, counts, either };

/// Whether two numbers at the top of a list could be the counts of its vertices and edges, also of
/// a list that has been cut short.
inline FirstLine first_line_of(Lines lines) {
  const std::vector<Whole> top = lines.next_data() ? lines.numbers(2) : std::vector<Whole>{};
  if (top.size() != 2 || top[0] > most_bytes || top[0] < 2) return FirstLine::edge;
  Whole rows = 0;
  bool is_vertex = false;  // the second number
  const auto take = [&](Whole from, Whole to) {
    if (rows > top[1] || std::max(from, to) > top[0]) return false;
    is_vertex = is_vertex || from == top[1] || to == top[1];
    ++rows;
    return true;
  };
  for (lines.take_pairs(take); rows <= top[1] && lines.next_data(); lines.take_pairs(take)) {
    const Whole from = whole_number(lines.word()).value_or(most_entries);
    if (!take(from, whole_number(lines.word()).value_or(most_entries))) return FirstLine::edge;
  }
  if (rows == 0 || top[1] > top[0] * (top[0] - 1)) return FirstLine::edge;
  // A number that counts the lines and is above every vertex is no coincidence.
  if (top[1] == rows) return top[1] > top[0] ? FirstLine::counts : FirstLine::either;
  if (top[1] < rows || is_vertex) return FirstLine::edge;
  return FirstLine::either;
}

/// Whether this line and those below are pairs, of which one is above the first number. That number
/// is then no count of the vertices.
inline bool has_larger_vertex(Lines lines) {
  const std::vector<Whole> top = lines.numbers(2);
  bool larger = false;
  while (top.size() == 2 && lines.next_data()) {
    const std::vector<Whole> pair = lines.numbers(2);
    if (pair.size() != 2) return false;
    larger = larger || std::max(pair[0], pair[1]) > top[0];
  }
  return larger;
}

/// The file, or nothing if it does not parse.
inline std::optional<io::GraphFile> try_metis(const Lines& lines,
                                              std::optional<io::ParseError>& error) {
  try {
    return parse_metis(lines);
  } catch (const io::ParseError& caught) {
    error = caught;
    return std::nullopt;
  }
}

inline io::GraphFile parse_undeclared(const Lines& lines, const io::GraphOptions& options,
                                      const std::string& name) {
  if (options.header || !options.columns.empty()) return parse_edge_list(lines, false, options);
  Lines top = lines;
  const std::vector<Whole> numbers = top.next_data() ? top.numbers(4) : std::vector<Whole>{};
  // An extension counts unless the first line speaks against it.
  if (has_extension(name, {".clq", ".col", ".dimacs"}) && numbers.empty())
    return parse_dimacs(lines);
  if (has_extension(name, {".mtx"}) && numbers.size() == 3 && numbers[0] == numbers[1])
    return parse_matrix_market(lines);
  if (has_extension(name, {".graph", ".metis"}) && !has_larger_vertex(top))
    return parse_metis(lines);
  const bool hinted = has_extension(name, {".edges", ".edgelist", ".el", ".csv", ".tsv"});
  std::optional<io::ParseError> metis_error;
  auto metis = numbers.size() >= 2 ? try_metis(lines, metis_error) : std::nullopt;
  if (!metis && lists_neighbours(lines)) return parse_adjacency_list(lines);
  const FirstLine first = metis ? FirstLine::edge : first_line_of(lines);
  std::optional<io::GraphFile> list;
  try {
    list = parse_edge_list(lines, first == FirstLine::counts, options);
  } catch (const io::ParseError& error) {
    if (metis) return std::move(*metis);
    if (!metis_error || hinted) throw;
    throw io::ParseError(
        name, error.line(),
        concat("neither an edge list (", error.what(), ") nor METIS (", metis_error->what(), ")"));
  }
  if (metis && !hinted)
    top.fail("the format is ambiguous: this reads both as METIS and as an edge list; name it");
  if (first == FirstLine::either && (!hinted || list->graph.edge_count() > 10)) {
    top.fail("the format is ambiguous: " + quoted_text(top.line()) +
             " may be an edge, or the counts of vertices and edges; name the format as edge_list, "
             "counted_edge_list or metis");
  }
  return std::move(*list);
}

}  // namespace ravine::detail::graph_io
