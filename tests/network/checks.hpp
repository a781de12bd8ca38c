#pragma once

#include <ravine/models/network.hpp>

#include "support/catch.hpp"
#include "support/network_cases.hpp"

namespace network_tests {

using namespace ravine::network;
using ravine::Status;
using support::close_to;

#if defined(RAVINE_WITH_COIN)
inline constexpr bool with_coin = true;
#else
inline constexpr bool with_coin = false;
#endif

/// The result must be safe and at the optimum, with a bound that is true and as close.
inline void check_optimum(const Problem& problem, const Result& result, double optimum,
                          double tolerance = 1e-6) {
  INFO(result.message());
  const double margin = tolerance * std::abs(optimum) + 1e-9;
  REQUIRE(result.converged());
  CHECK(check(problem, result).empty());
  CHECK(result.objective == support::near(optimum, margin));
  CHECK(result.bound >= optimum - margin);
  CHECK(result.bound <= optimum + 1e-9 * std::abs(optimum) + 1e-9);
}

}  // namespace network_tests
