#pragma once

#include <cstddef>
#include <ravine/lp/linear_program.hpp>
#include <ravine/models/kplex/problem.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::plex {

/// The graph whose edges a member may have k - 1 of. A model has a term for each of its edges.
inline Graph conflicts_of(const Graph& graph, kplex::Kind kind) {
  const double n = graph.vertex_count();
  if (!is_co(kind)) {
    require_memory(64 * (n * n - 2 * static_cast<double>(graph.edge_count())),
                   concat("a model of a graph with ", graph.vertex_count(), " vertices"),
                   "kplex::maximum needs none");
  }
  return is_co(kind) ? graph : graph.complement();
}

/// Vertex i's constraint, sum of x_j over its d conflicts <= (k - 1) x_i + d (1 - x_i), with all
/// variables on the left.
inline lp::Constraint limit_of(const Graph& conflicts, int i, int k) {
  const double d = conflicts.degree(i);
  lp::Constraint limit{.name = concat("limit_", i), .terms = {{i, d - (k - 1)}}, .upper = d};
  for (const int j : conflicts.neighbours(i)) limit.terms.push_back({j, 1});
  return limit;
}

}  // namespace detail::plex

namespace kplex {

/// The linear model. Variable i says whether vertex i is a member, and is named x_i, or x_ and the
/// vertex's label. The strict kinds get a second constraint for each vertex.
inline lp::LinearProgram to_linear_program(const Graph& graph, int k, Kind kind = Kind::plex,
                                           const std::vector<std::string>& labels = {}) {
  using namespace detail;
  plex::require_k(k);
  const int n = graph.vertex_count();
  require(n >= 1, "a model needs a graph with at least one vertex", n);
  if (!labels.empty()) require_size(std::ssize(labels), n, "labels");
  const Graph conflicts = plex::conflicts_of(graph, kind);
  lp::LinearProgram program{.maximize = true};
  for (int i = 0; i < n; ++i) {
    const std::string name = labels.empty() ? concat(i) : labels[static_cast<std::size_t>(i)];
    program.add({.name = "x_" + name, .cost = 1, .upper = 1, .integer = true});
    program.constraints.push_back(plex::limit_of(conflicts, i, k));
    if (!plex::is_strict(kind)) continue;
    lp::Constraint floor{
        .name = concat("floor_", i), .terms = program.constraints.back().terms, .lower = 0};
    floor.terms.front().coefficient = 1 - k;
    program.constraints.push_back(std::move(floor));
  }
  return program;
}

}  // namespace kplex
}  // namespace ravine
