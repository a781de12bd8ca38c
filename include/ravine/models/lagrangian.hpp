#pragma once

// Lagrangian relaxation: the caller solves the subproblem, and gets a proven bound, the prices and
// a primal solution. docs/lagrangian.md describes it.

#include <ravine/models/lagrangian/blocks.hpp>
#include <ravine/models/lagrangian/solve.hpp>
