#pragma once

#include <random>

namespace ravine::detail::rq {

/// In (0, 1), and the same with every standard library.
inline double unit_random(std::mt19937_64& engine) {
  return (static_cast<double>(engine() >> 12U) + 0.5) * 0x1p-52;
}

}  // namespace ravine::detail::rq
