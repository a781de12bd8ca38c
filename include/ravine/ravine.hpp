#pragma once

// Every solver and the ready-made observers. Test problems, models and files have their own
// headers.

#include <ravine/core/observers.hpp>
#include <ravine/solvers/r_algorithm.hpp>
