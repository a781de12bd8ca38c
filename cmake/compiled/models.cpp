#include <ravine/ravine.hpp>
// Those above are in other files of the library.
#include "instantiate.hpp"
// Those below are in this one.
#include <ravine/models/kplex.hpp>
#include <ravine/models/lagrangian/dual/ascent.hpp>
#include <ravine/models/s_curve.hpp>
#include <ravine/models/transport.hpp>
