#pragma once

// The three files of the thesis's SolverA, and a fourth with paths. docs/network.md gives the
// layouts. The limits are 64 MiB a file, 100000 vertices, and ten million arcs in all failures or
// in all paths.

#include <algorithm>
#include <filesystem>
#include <map>
#include <ravine/core/compiled.hpp>
#include <ravine/io/network/fields.hpp>
#include <ravine/models/network/problem.hpp>
#include <set>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::net {

inline constexpr int max_entries = 10'000'000;

/// The indices of the arcs or demands between each two vertices.
using ByEnds = std::map<std::pair<int, int>, std::vector<int>>;

inline ByEnds arcs_by_ends(const Problem& problem) {
  ByEnds arcs;
  for (int a = 0; const auto& arc : problem.arcs) arcs[{arc.from, arc.to}].push_back(a++);
  return arcs;
}

inline const std::vector<int>& between(const ByEnds& items, int from, int to, const char* kind,
                                       const Problem& problem, const Lines& lines) {
  const auto found = items.find({from, to});
  if (found == items.end()) {
    lines.fail(concat("expected the ends of ", kind, ", got ",
                      quoted_text(problem.vertex_name(from)), " and ",
                      quoted_text(problem.vertex_name(to))));
  }
  return found->second;
}

inline int vertex_in(const Fields& row, int field, const Problem& problem) {
  return row.integer(field, "a vertex", 1, problem.vertices) - 1;
}

inline Problem parse_arcs(const Text& text) {
  Lines lines(text);
  const Fields top = expect_fields(lines, 2, "the counts of vertices and of arcs");
  Problem problem{.vertices = top.integer(0, "the count of vertices", 1, max_vertices)};
  const int count = top.integer(1, "the count of arcs", 1, max_entries);
  for (int a = 1; a <= count; ++a) {
    const Fields row = expect_fields(
        lines, 4, concat("arc ", a, " of ", count, ": from, to, cost and existing capacity"));
    problem.arcs.push_back({.from = vertex_in(row, 0, problem),
                            .to = vertex_in(row, 1, problem),
                            .cost = row.amount(2, "a cost"),
                            .existing = row.amount(3, "a capacity")});
  }
  expect_end(lines, concat(count, " arcs"));
  for (int v = 1; v <= problem.vertices; ++v) problem.names.push_back(concat(v));
  return problem;
}

inline void parse_demands(const Text& text, Problem& problem) {
  Lines lines(text);
  const Fields top = expect_fields(lines, 1, "the count of demands");
  const int count = top.integer(0, "the count of demands", 0, max_entries);
  for (int k = 1; k <= count; ++k) {
    const Fields row =
        expect_fields(lines, 3, concat("demand ", k, " of ", count, ": source, sink and volume"));
    problem.demands.push_back(
        {vertex_in(row, 0, problem), vertex_in(row, 1, problem), row.amount(2, "a volume")});
  }
  expect_end(lines, concat(count, " demands"));
}

inline void parse_failures(const Text& text, Problem& problem) {
  Lines lines(text);
  const ByEnds arcs = arcs_by_ends(problem);
  for (Index entries = 0;;) {
    const Fields top = expect_fields(lines, 1, "a failure's count of arcs, or the closing 0");
    const int count = top.integer(0, "a failure's count of arcs", 0, static_cast<int>(arcs.size()));
    if (count == 0) break;
    network::Failure& failure = problem.failures.emplace_back();
    std::set<int> named;
    for (int i = 1; i <= count; ++i) {
      const Fields row = expect_fields(
          lines, 3, concat("arc ", i, " of ", count, " in a failure: from, to and the share kept"));
      const auto& hit = between(arcs, vertex_in(row, 0, problem), vertex_in(row, 1, problem),
                                "an arc", problem, lines);
      const double share = row.amount(2, "the share kept", 1);
      if (!named.insert(hit[0]).second)
        lines.fail("expected each arc once in a failure, got this one again");
      entries += std::ssize(hit);
      if (entries > max_entries)
        lines.fail(concat("the failures pass the limit of ", max_entries, " arcs"));
      for (const int a : hit) failure.damage.push_back({a, share});
    }
    failure.name = count == 1 ? "arc " + problem.arc_name(failure.damage[0].arc)
                              : concat("group ", problem.failures.size(), " of the file");
  }
  expect_end(lines, "the closing 0");
}

template <Deferred = Build>
Problem parse_solver_a(const Source& arcs, const Source& demands, const Source& failures) {
  Problem problem = parse_arcs(arcs.text());
  parse_demands(demands.text(), problem);
  parse_failures(failures.text(), problem);
  return problem;
}

/// The paths through a line's vertices: more than one where arcs run in parallel.
inline std::vector<Path> paths_through(const Indexed<int>& stops, const ByEnds& arcs, double room,
                                       const Problem& problem, const Lines& lines) {
  if (std::set<int>(stops.begin(), stops.end()).size() != stops.size())
    lines.fail("expected a path that visits no vertex twice");
  std::vector<Path> paths(1);
  for (int i = 1; i < stops.count(); ++i) {
    const auto& choices = between(arcs, stops[i - 1], stops[i], "an arc", problem, lines);
    const std::size_t before = paths.size();
    if (static_cast<double>(before * choices.size()) * (stops.count() - 1) > room) {
      lines.fail(concat("the paths pass the limit of ", max_entries, " arcs"));
    }
    paths.resize(before * choices.size());
    for (std::size_t j = paths.size(); j-- > 0;) {
      if (j >= before) paths[j] = paths[j % before];
      paths[j].push_back(choices[j / before]);
    }
  }
  return paths;
}

template <Deferred = Build>
std::vector<std::vector<Path>> parse_paths(const Text& text, const Problem& problem) {
  Lines lines(text);
  const ByEnds arcs = arcs_by_ends(problem);
  ByEnds demands;
  for (int k = 0; const auto& demand : problem.demands)
    demands[{demand.source, demand.sink}].push_back(k++);
  NameIndex vertices;
  for (int v = 0; v < problem.vertices; ++v) vertices.add(problem.vertex_name(v), v);

  std::vector<std::vector<Path>> listed(problem.demands.size());
  const Fields top = expect_fields(lines, 1, "the count of paths");
  const int count = top.integer(0, "the count of paths", 0, max_entries);
  double room = max_entries;
  for (int j = 1; j <= count; ++j) {
    const Fields row = next_fields(lines);
    if (row.words.count() < 2)
      lines.fail(concat("expected path ", j, " of ", count, ": two or more vertices"));
    Indexed<int> stops;
    for (const std::string_view name : row.words) {
      stops.push_back(vertices.find(name));
      if (stops.back() < 0) lines.fail("expected a vertex, got " + quoted_text(name));
    }
    for (const int k : between(demands, stops.front(), stops.back(), "a demand", problem, lines)) {
      for (Path& path : paths_through(stops, arcs, room, problem, lines)) {
        room -= static_cast<double>(item(listed, k).emplace_back(std::move(path)).size());
      }
    }
  }
  expect_end(lines, concat(count, " paths"));
  return listed;
}

RAVINE_DETAIL_COMPILED(Problem parse_solver_a(const Source&, const Source&, const Source&));

RAVINE_DETAIL_COMPILED(std::vector<std::vector<Path>> parse_paths(const Text&, const Problem&));

}  // namespace detail::net

namespace io {

/// The vertices get the files' numbers, from 1, as their names.
inline network::Problem read_solver_a(const std::filesystem::path& arcs,
                                      const std::filesystem::path& demands,
                                      const std::filesystem::path& failures) {
  using detail::net::source_at;
  const auto first = source_at(arcs);
  const auto second = source_at(demands);
  return detail::net::parse_solver_a(first, second, source_at(failures));
}

/// Makes this a problem P with the file's paths, which name vertices as Problem::vertex_name does.
/// After an error the problem is as it was.
inline void read_paths(const std::filesystem::path& path, network::Problem& problem,
                       CodePage page = CodePage::guess) {
  detail::net::validate_arcs(problem);
  auto listed = detail::net::parse_paths(detail::net::source_at(path).text(page), problem);
  for (std::size_t k = 0; k < listed.size(); ++k) problem.demands[k].paths = std::move(listed[k]);
  problem.routing = network::Routing::listed_paths;
}

}  // namespace io
}  // namespace ravine
