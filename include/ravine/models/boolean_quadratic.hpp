#pragma once

// Shor's dual bound for quadratic problems in Boolean variables. docs/kplex.md describes it.

#include <ravine/models/boolean_quadratic/dual_bound.hpp>
