#include <ravine/models/network/benders/design.hpp>
// Those above are in other files of the library.
#include "instantiate.hpp"
// Those below are in this one.
#include <ravine/models/network/coin/back_end.hpp>
