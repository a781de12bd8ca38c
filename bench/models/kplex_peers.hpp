#pragma once

#include <functional>
#include <ravine/core/graph.hpp>
#include <ravine/lp/linear_program.hpp>

namespace kplex_peers {

struct Cuts {
  int size = 0;
  int count = 0;
  bool finished = false;
};

/// The thesis's method: GLPK solves the linear model, and each optimum is cut off in turn.
Cuts list_with_glpk(const ravine::lp::LinearProgram& program, double seconds);

/// Copies the graph into cliquer's form, and returns a call that finds the clique number.
std::function<int()> cliquer_on(const ravine::Graph& graph);

}  // namespace kplex_peers
