#include "instantiate.hpp"
// Those below are in this one.
#include <ravine/ravine.hpp>
