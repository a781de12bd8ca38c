#pragma once

// Two-stage transport: linear, quadratic, or with a choice of depots. docs/transport.md describes
// it.

#include <ravine/models/transport/duals.hpp>
#include <ravine/models/transport/linear_program.hpp>
#include <ravine/models/transport/solve.hpp>
