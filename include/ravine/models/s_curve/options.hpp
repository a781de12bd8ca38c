#pragma once

#include <ravine/core/stop.hpp>

namespace ravine::s_curve {

/// What fit() runs from each of its starts, for a problem with an inner point.
enum class Method {
  lbfgsb,       ///< on ShareLoss
  r_algorithm,  ///< on AbsoluteLoss
  bfgs,         ///< on SquaredLoss
};

/// Which of several solutions is the result's `curve`.
enum class Choice {
  shortest,
  gentlest,  ///< with the largest least radius
};

struct Options {
  Method method = Method::lbfgsb;
  /// A solution misses no angle by more than this, and no point by more than this times the chord.
  double tolerance = 1e-9;
  /// Its three budgets hold for all starts together. The rest of it is not used.
  Stop<> stop = {};
  Choice choice = Choice::shortest;
};

}  // namespace ravine::s_curve
