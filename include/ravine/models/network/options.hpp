#pragma once

#include <cstdint>
#include <functional>
#include <ravine/core/progress.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/models/network/result.hpp>
#include <ravine/parallel/ranks.hpp>

namespace ravine::network {

/// What an observer sees after each solve of the master problem.
struct Progress {
  std::int64_t iteration;
  double seconds;
  double objective;  ///< of the best safe network so far
  double bound;
};

struct Options {
  Method method = Method::automatic;
  /// Converged means objective - bound <= gap * |objective|, apart from rounding.
  double gap = 1e-7;
  /// Its three budgets hold for the whole call, but each case always gets a first routing. The
  /// rest of it is not used.
  Stop<> stop = {};
  /// With several ranks it is called on rank 0.
  std::function<Action(const Progress&)> observer = {};
  /// The failures are spread over this many threads; 0 takes as many as OpenMP offers.
  int threads = 0;
  /// And over these ranks, which all pass the same problem. Rank r works on the cases c with
  /// c % size = r, and only their routing is in its result.
  parallel::Ranks ranks = {};
};

}  // namespace ravine::network
