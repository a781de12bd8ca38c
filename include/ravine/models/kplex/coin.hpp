#pragma once

// The linear model of the k-plex problem, solved with COIN-OR. Link the target ravine::coin.

#include <algorithm>
#include <cmath>
#include <ravine/core/budget.hpp>
#include <ravine/lp/coin.hpp>
#include <ravine/models/kplex/linear_program.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::plex {

inline std::vector<int> members_of(const lp::Solution& solution) {
  std::vector<int> members;
  for (int v = 0; v < solution.x.size(); ++v) {
    if (solution.x[v] > 0.5) members.push_back(v);
  }
  return members;
}

/// Rules out this set, and no other of its size.
inline lp::Constraint cut_of(const std::vector<int>& plex) {
  lp::Constraint cut{.upper = static_cast<double>(plex.size()) - 1};
  for (const int v : plex) cut.terms.push_back({v, 1});
  return cut;
}

/// From the first solution, which may not be optimal.
inline void report(const lp::Solution& solution, int vertices, kplex::Result& result) {
  result.vertices = members_of(solution);
  result.objective = static_cast<int>(result.vertices.size());
  result.bound = solution.bound >= result.objective && solution.bound < vertices
                     ? static_cast<int>(solution.bound + 1e-6)
                     : vertices;
  result.status = solution.status;
}

}  // namespace detail::plex

namespace kplex {

/// The linear model with each x between 0 and 1. Its `bound` is an upper bound on the size.
inline lp::Solution linear_relaxation(const Graph& graph, int k, const Options& options = {}) {
  lp::LinearProgram program = to_linear_program(graph, k, options.kind);
  for (lp::Variable& variable : program.variables) variable.integer = false;
  return lp::solve(program, options.stop.time_limit);
}

/// Lists what all_maximum does, by solving the linear model, cutting off the set found, and solving
/// again until the optimum drops. It is far slower, and shares no code with the search. A solve
/// counts as an iteration and as an evaluation.
inline Listing all_maximum_by_cuts(const Graph& graph, int k, const Options& options = {}) {
  using namespace detail::plex;
  Listing listing;
  Collector collector(listing, options, true);
  detail::Budget budget(options.stop);
  lp::LinearProgram program = to_linear_program(graph, k, options.kind);
  listing.bound = graph.vertex_count();
  while (!budget.spent()) {
    const lp::Solution solution = lp::solve(program, budget.remaining().time_limit);
    budget.spend(1, 1);
    if (listing.count == 0) report(solution, graph.vertex_count(), listing);
    listing.status = solution.status;
    if (!solution.converged()) return listing;
    const std::vector<int> plex = members_of(solution);
    listing.complete = std::ssize(plex) < listing.objective;
    if (listing.complete || !collector.enter(plex)) return listing;
    listing.complete = plex.empty();  // it has no cut, and no other set has its size
    if (listing.complete) return listing;
    program.constraints.push_back(cut_of(plex));
  }
  listing.status = budget.spent().value_or(Status::stalled);
  return listing;
}

}  // namespace kplex
}  // namespace ravine
