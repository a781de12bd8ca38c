#include "models/kplex_peers.hpp"

#if !defined(BENCH_WITHOUT_GLPK)
#include <glpk.h>
#endif

#include <array>
#include <cmath>
#include <memory>
#include <ravine/core/stop.hpp>
#include <vector>

// Cliquer's headers are not valid C++, so what is needed of them is declared here.
extern "C" {
struct CliquerGraph {
  int n;
  unsigned long** edges;  // a row of bits for each vertex
  int* weights;
};
struct CliquerOptions {
  int* (*reorder)(CliquerGraph*, int);
  std::array<void*, 6> unused_pointers;  // among them the progress report
  int unused_length;
};
CliquerGraph* graph_new(int n);
void graph_free(CliquerGraph* graph);
int* reorder_by_greedy_coloring(CliquerGraph* graph, int weighted);
int clique_unweighted_max_weight(CliquerGraph* graph, CliquerOptions* options);
}

namespace kplex_peers {

#if !defined(BENCH_WITHOUT_GLPK)
void add_row(glp_prob* problem, const ravine::lp::Constraint& constraint) {
  std::vector<int> columns{0};  // GLPK counts from 1
  std::vector<double> values{0};
  for (const auto& [variable, coefficient] : constraint.terms) {
    columns.push_back(variable + 1);
    values.push_back(coefficient);
  }
  const int row = glp_add_rows(problem, 1);
  glp_set_row_bnds(problem, row, GLP_UP, 0, constraint.upper);
  glp_set_mat_row(problem, row, static_cast<int>(constraint.terms.size()), columns.data(),
                  values.data());
}

Cuts list_with_glpk(const ravine::lp::LinearProgram& program, double seconds) {
  const ravine::detail::Deadline deadline(seconds);
  const std::unique_ptr<glp_prob, decltype(&glp_delete_prob)> owner(glp_create_prob(),
                                                                    &glp_delete_prob);
  glp_prob* problem = owner.get();
  const int n = static_cast<int>(program.variables.size());
  glp_set_obj_dir(problem, GLP_MAX);
  glp_add_cols(problem, n);
  for (int j = 1; j <= n; ++j) {
    glp_set_col_kind(problem, j, GLP_BV);
    glp_set_obj_coef(problem, j, 1);
  }
  for (const auto& constraint : program.constraints) add_row(problem, constraint);
  glp_iocp options;
  glp_init_iocp(&options);
  options.presolve = GLP_ON;
  options.msg_lev = GLP_MSG_OFF;
  for (Cuts cuts;; ++cuts.count) {
    options.tm_lim = 1 + static_cast<int>(1000 * deadline.remaining().count());
    if (glp_intopt(problem, &options) != 0) return cuts;
    const auto size = static_cast<int>(std::lround(glp_mip_obj_val(problem)));
    cuts.finished = size < cuts.size;
    if (cuts.finished) return cuts;
    cuts.size = size;
    ravine::lp::Constraint cut{.upper = size - 1.0};
    for (int j = 0; j < n; ++j) {
      if (glp_mip_col_val(problem, j + 1) > 0.5) cut.terms.push_back({j, 1});
    }
    add_row(problem, cut);
  }
}
#endif

#if !defined(BENCH_WITHOUT_CLIQUER)
std::function<int()> cliquer_on(const ravine::Graph& graph) {
  const std::shared_ptr<CliquerGraph> copy(graph_new(graph.vertex_count()), &graph_free);
  for (int v = 0; v < graph.vertex_count(); ++v) {
    constexpr int bits = 8 * sizeof(long);
    for (const int u : graph.neighbours(v)) copy->edges[v][u / bits] |= 1UL << (u % bits);
  }
  return [copy] {
    CliquerOptions options{reorder_by_greedy_coloring, {}, 0};  // its default ordering
    return clique_unweighted_max_weight(copy.get(), &options);
  };
}
#endif

}  // namespace kplex_peers
