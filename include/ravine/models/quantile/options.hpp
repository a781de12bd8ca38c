#pragma once

#include <cstdint>
#include <ravine/core/stop.hpp>

namespace ravine::quantile {

/// How to estimate the standard errors.
enum class Errors {
  none,
  nid,        ///< a sandwich, with the densities from fits at two nearby values of tau
  kernel,     ///< Powell's sandwich, with the densities from the residuals
  bootstrap,  ///< refits with random exponential weights on the rows
};

struct Options {
  /// One for each row, none negative. Empty means all 1.
  Eigen::VectorXd weights = {};
  /// Adds a constant term, which becomes the first coefficient.
  bool intercept = false;
  /// Adds this times the sum of the absolute coefficients, the added intercept aside, to the loss.
  double l1_penalty = 0;
  Errors errors = Errors::none;
  /// The level of the intervals, which come from the normal distribution.
  double confidence = 0.95;
  int replicates = 200;
  std::uint64_t seed = 1;
  /// Its three budgets hold for the whole call. The rest of it is not used.
  Stop<> stop = {};
  /// Any number for each row. The errors then allow for dependence among rows with the same one.
  Eigen::VectorXi clusters = {};
  /// For the values of tau and the bootstrap's replicates. 0 takes what OpenMP offers. The results
  /// do not depend on it.
  int threads = 0;
};

}  // namespace ravine::quantile
