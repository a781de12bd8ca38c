#pragma once

#include <ravine/models/network.hpp>

#include "support/catch.hpp"
#include "support/network_cases.hpp"
#include "support/rounding.hpp"

namespace network_tests {

using namespace ravine::network;
using ravine::Status;
using support::close_to;

#if defined(RAVINE_WITH_COIN)
inline constexpr bool with_coin = true;
#else
inline constexpr bool with_coin = false;
#endif

/// The demands only shrink, so that limits which are just enough stay so.
inline Problem nudged(Problem problem, support::Nudge& nudge) {
  for (Arc& arc : problem.arcs) arc.cost = nudge.datum(arc.cost);
  for (Demand& demand : problem.demands)
    demand.volume = std::min(demand.volume, nudge.datum(demand.volume));
  return problem;
}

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
