#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <queue>
#include <ravine/core/compiled.hpp>
#include <ravine/io/text/lines.hpp>
#include <ravine/io/text/read_bytes.hpp>
#include <ravine/models/transport/problem.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace io {

struct PmedFile {
  transport::Problem problem;
  /// What was guessed or dropped.
  Notes notes;
};

}  // namespace io

namespace detail {

/// The lengths of the shortest paths between all vertices, by Dijkstra's method from each.
inline Eigen::MatrixXd all_distances(int n, const std::map<std::pair<int, int>, double>& edges) {
  std::vector<std::vector<std::pair<int, double>>> neighbours(static_cast<std::size_t>(n));
  for (const auto& [ends, length] : edges) {
    neighbours[static_cast<std::size_t>(ends.first)].emplace_back(ends.second, length);
    neighbours[static_cast<std::size_t>(ends.second)].emplace_back(ends.first, length);
  }
  Eigen::MatrixXd distances = Eigen::MatrixXd::Constant(n, n, infinity<double>);
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>>
      queue;
  for (int source = 0; source < n; ++source) {
    for (queue.emplace(distances(source, source) = 0, source); !queue.empty();) {
      const auto [distance, at] = queue.top();
      queue.pop();
      if (distance > distances(at, source)) continue;
      for (const auto& [next, length] : neighbours[static_cast<std::size_t>(at)]) {
        if (distance + length < distances(next, source))
          queue.emplace(distances(next, source) = distance + length, next);
      }
    }
  }
  return distances;
}

template <Deferred = Build>
io::PmedFile parse_pmed(std::string_view bytes, const std::string& name) {
  const Text text(bytes, io::CodePage::guess, name);
  Lines lines(text, {.comment = ""});
  lines.next_filled();
  const int n = lines.integer("the count of vertices", 1, 10'000);
  const int count =
      lines.integer("the count of edges, enough to connect the vertices", n - 1, 100'000'000);
  const int medians = lines.integer("the count of medians", 1, n);
  lines.end_of_line();
  std::map<std::pair<int, int>, double> edges;
  for (int k = 0; k < count; ++k) {
    if (!lines.next_filled()) lines.fail(concat("expected ", count, " edges, got ", k));
    const int from = lines.integer("a vertex", 1, n) - 1;
    const int to = lines.integer("a vertex", 1, n) - 1;
    edges[std::minmax(from, to)] = lines.number("a length", 0, 1e15);
    lines.end_of_line();
  }
  if (lines.next_filled())
    lines.fail(concat("expected the end of the file after ", count, " edges"));
  io::Notes notes = text.notes();
  if (const auto repeats = count - std::ssize(edges); repeats > 0)
    notes.push_back({0, counted(repeats, "edge") + " came again, and the last length counts"});
  return {{.supply = Eigen::VectorXd::Constant(1, n),
           .demand = Eigen::VectorXd::Ones(n),
           .inbound_cost = Eigen::MatrixXd::Zero(1, n),
           .outbound_cost = all_distances(n, edges),
           .max_depots = medians},
          std::move(notes)};
}

RAVINE_DETAIL_COMPILED(io::PmedFile parse_pmed(std::string_view, const std::string&));

}  // namespace detail

namespace io {

/// Reads a p-median file of the OR-Library as a transport problem: one supplier with free routes,
/// and each vertex both a depot and a consumer of 1. The file has `n edges p`, then `i j length`
/// for each edge, with vertices from 1. Of a repeated edge the last counts. The limits are 10000
/// vertices and 256 MiB.
inline PmedFile read_pmed_file(const std::filesystem::path& path) {
  return detail::parse_pmed(detail::read_bytes(path, 1U << 28U), path.string());
}

/// The problem alone.
inline transport::Problem read_pmed(const std::filesystem::path& path) {
  return read_pmed_file(path).problem;
}

}  // namespace io
}  // namespace ravine
