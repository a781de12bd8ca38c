#pragma once

// A plane curve with polynomial curvature between two poses: with a given slope on the way, as in a
// nozzle or a blade, with given curvatures at its ends, as in a road, or with neither.
// docs/s-curve.md describes the model.

#include <ravine/models/s_curve/fit.hpp>
#include <ravine/models/s_curve/formulations.hpp>
