#include <ravine/models/network/design.hpp>
// Those above are in other files of the library.
#include "instantiate.hpp"
// Those below are in this one.
#include <ravine/models/network/coin.hpp>
