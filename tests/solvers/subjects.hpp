#pragma once

#include <ravine/ravine.hpp>
#include <tuple>

// The solvers under one call, so that a rule is written once and tried on each of them.
namespace support {

template <class S>
struct Defaults {
  using Solver = S;
  static typename Solver::Options options() { return {}; }
};

struct Classic : Defaults<ravine::RAlgorithm<>> {
  static Solver::Options options() { return Solver::Options::classic(); }
};

using AllSubjects = std::tuple<Classic>;

/// Runs a subject with its own tolerances and the given budgets.
template <class Subject, class F, class... Extras>
ravine::Result<> run(F&& f, const Eigen::VectorXd& x0, const ravine::Stop<>& budgets = {},
                     const Extras&... extras) {
  auto options = Subject::options();
  options.stop.max_iterations = std::min(options.stop.max_iterations, budgets.max_iterations);
  options.stop.max_evaluations = budgets.max_evaluations;
  return typename Subject::Solver{options}.minimize(f, x0, extras...);
}

}  // namespace support
