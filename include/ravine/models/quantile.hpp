#pragma once

// Linear quantile regression, exact and proven by a dual solution. docs/quantile.md describes it.

#include <ravine/models/quantile/fit.hpp>
#include <ravine/models/quantile/loss.hpp>
#include <ravine/models/quantile/spread.hpp>
