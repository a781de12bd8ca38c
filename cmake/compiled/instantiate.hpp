#pragma once

// The headers that follow this one instantiate what they would otherwise leave to ravine::compiled.

#include <ravine/core/compiled.hpp>

#undef RAVINE_DETAIL_COMPILED
#define RAVINE_DETAIL_COMPILED(...) template __VA_ARGS__
