#pragma once

// Fault-tolerant network design. See docs/network.md.

#include <ravine/models/network/check.hpp>
#include <ravine/models/network/failures.hpp>
#include <ravine/models/network/linear_program.hpp>
#include <ravine/models/network/paths.hpp>
#include <ravine/models/network/solve.hpp>
