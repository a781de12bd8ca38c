#pragma once

#include <ravine/models/boolean_quadratic/problem.hpp>
#include <ravine/models/kplex/linear_program.hpp>
#include <ravine/models/kplex/problem.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace kplex {

/// The linear constraint of `vertex`, multiplied by x_factor or by 1 - x_factor. It rules out no
/// set, but can lower the dual bound.
struct Product {
  int vertex;
  int factor;
  bool one_minus = false;

  friend bool operator==(const Product&, const Product&) = default;
};

struct DualOptions {
  Kind kind = Kind::plex;
  /// For k = 1: a constraint for each pair in conflict, in place of one for each vertex. The bound
  /// is then the Lovasz number.
  bool pairwise = false;
  std::vector<Product> products = {};
  /// Up to this many more products are added, in rounds, where they are most violated.
  int max_added = 0;
  /// Its three budgets hold for the whole call. The rest of it is not used.
  Stop<> stop = {};
};

}  // namespace kplex

namespace detail::plex {

inline boolean_quadratic::Constraint constraint_of(const Graph& conflicts, int k,
                                                   const kplex::Product& product) {
  const lp::Constraint linear = limit_of(conflicts, product.vertex, k);
  const int l = product.factor;
  const double sign = product.one_minus ? -1 : 1;
  boolean_quadratic::Constraint constraint{.terms = {{l, l, -sign * linear.upper}},
                                           .limit = product.one_minus ? linear.upper : 0};
  for (const auto& [j, coefficient] : linear.terms) {
    constraint.terms.push_back({j, l, sign * coefficient});
    if (product.one_minus) constraint.terms.push_back({j, j, coefficient});
  }
  return constraint;
}

inline void validate(const Graph& graph, int k, const kplex::DualOptions& options) {
  require_k(k);
  require(graph.vertex_count() >= 1, "a model needs a graph with at least one vertex", 0);
  require(k == 1 || !options.pairwise, "the pairwise model needs k = 1", k);
  require_non_negative(options.max_added, "max_added");
  for (const kplex::Product& product : options.products) {
    require_vertex(graph, product.vertex);
    require_vertex(graph, product.factor);
  }
}

inline boolean_quadratic::Problem quadratic_model(const Graph& conflicts, int k,
                                                  const kplex::DualOptions& options) {
  boolean_quadratic::Problem problem{.variables = conflicts.vertex_count()};
  for (int i = 0; i < problem.variables; ++i) {
    problem.objective.push_back({i, i});
    boolean_quadratic::Constraint limit{.terms = {{i, i, 1.0 - k}},
                                        .equality = is_strict(options.kind)};
    for (const int j : conflicts.neighbours(i)) {
      limit.terms.push_back({i, j});
      if (options.pairwise && i < j)
        problem.constraints.push_back({.terms = {{i, j}}, .equality = true});
    }
    if (!options.pairwise) problem.constraints.push_back(std::move(limit));
  }
  for (const kplex::Product& product : options.products)
    problem.constraints.push_back(constraint_of(conflicts, k, product));
  return problem;
}

}  // namespace detail::plex

namespace kplex {

/// The quadratic model: for each vertex i, the sum of x_i x_j over its non-neighbours j is at most
/// (k - 1) x_i. The options' products follow.
inline boolean_quadratic::Problem to_quadratic_problem(const Graph& graph, int k,
                                                       const DualOptions& options = {}) {
  using namespace detail::plex;
  validate(graph, k, options);
  return quadratic_model(conflicts_of(graph, options.kind), k, options);
}

}  // namespace kplex
}  // namespace ravine
