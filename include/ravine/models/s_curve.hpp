#pragma once

// A plane curve with quadratic curvature between two poses, with a given slope on the way: the
// S-shaped part of a nozzle or a blade. docs/s-curve.md describes the model.

#include <ravine/models/s_curve/fit.hpp>
#include <ravine/models/s_curve/formulations.hpp>
