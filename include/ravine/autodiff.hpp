#pragma once

// ravine::differentiate, which writes the subgradient of a generic function for you.
#include <ravine/autodiff/differentiate.hpp>
