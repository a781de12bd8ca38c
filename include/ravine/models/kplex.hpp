#pragma once

// The maximum k-plex problem: exact search, every optimum, and upper bounds. docs/kplex.md
// describes it. What needs Cbc is in kplex/coin.hpp.

#include <ravine/models/kplex/dual_bound.hpp>
#include <ravine/models/kplex/linear_program.hpp>
#include <ravine/models/kplex/maximum.hpp>
