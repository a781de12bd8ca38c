#include "instantiate.hpp"
// Those below are in this one.
#include <ravine/io/csv.hpp>
#include <ravine/io/graph.hpp>
#include <ravine/io/pmed.hpp>
#include <ravine/io/sndlib.hpp>
#include <ravine/io/solver_a.hpp>
#include <ravine/io/svg.hpp>
#include <ravine/io/warehouses.hpp>
