#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/s_curve/formulations.hpp>
#include <ravine/models/s_curve/starts.hpp>
#include <ravine/solvers/bfgs.hpp>
#include <ravine/solvers/lbfgsb.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <vector>

namespace ravine {
namespace s_curve {

/// What fit() runs from each of its starts.
enum class Method {
  lbfgsb,       ///< on ShareLoss
  r_algorithm,  ///< on AbsoluteLoss
  bfgs,         ///< on SquaredLoss
};

struct Options {
  Method method = Method::lbfgsb;
  /// A solution misses no angle by more than this, and no point by more than this times the chord.
  double tolerance = 1e-9;
  /// Its three budgets hold for all starts together. The rest of it is not used.
  Stop<> stop = {};
};

struct Result {
  /// The shortest solution found. Its numbers are NaN if there is none.
  Curve curve;
  /// Every distinct solution found within the length limit, shortest first.
  std::vector<Curve> solutions;
  /// The residuals of `curve`, or of the nearest miss if there is no solution.
  Residuals residuals;
  /// The sum of their squares.
  double objective = 0;
  /// `infeasible` if the inner point is out of reach, and `stalled` if no start led to a solution.
  Status status = Status::stalled;
  std::int64_t evaluations = 0;

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

}  // namespace s_curve

namespace detail {

/// The same problem from the origin, with a chord of 1.
inline s_curve::Problem normalized(s_curve::Problem p) {
  const double chord = p.chord();
  p.end = {(p.end.x - p.start.x) / chord, (p.end.y - p.start.y) / chord, p.end.angle};
  p.inner_x = (p.inner_x - p.start.x) / chord;
  p.start = {0, 0, p.start.angle};
  return p;
}

inline s_curve::Curve restored(const s_curve::Curve& unit, const s_curve::Problem& p) {
  const double k = p.chord();
  return {unit.a / (k * k * k), unit.b / (k * k),      unit.c / k,
          unit.length * k,      unit.inner_length * k, p.start};
}

/// The inner point lies in the ellipse that has the two ends as foci and the length limit as axis.
inline bool inner_point_in_reach(const s_curve::Problem& unit) {
  const double half_width = std::sqrt(square(unit.max_length_ratio) - square(unit.end.y)) / 2;
  return std::abs(unit.inner_x - unit.end.x / 2) <= half_width * (1 + 1e-12);
}

/// Takes a starting curve as near to a solution as the method can.
template <Deferred = Build>
s_curve::Curve refine(const s_curve::Problem& unit, const s_curve::Curve& start,
                      const s_curve::Options& options, Budget& budget) {
  const auto solve = [&]<class Solver>(std::type_identity<Solver>, const auto& loss, double target,
                                       const auto&... region) {
    Stop<> stop = budget.remaining();
    stop.max_iterations =
        std::min<std::int64_t>(stop.max_iterations, 2000);  // a good start needs 100
    stop.target_value = target;
    const auto result =
        Solver({.accuracy = 1e-15, .stop = stop}).minimize(loss, loss.variables(start), region...);
    budget.spend(result.iterations, result.evaluations);
    return loss.curve(result.x);
  };
  const double target =
      options.tolerance / 1000;  // the coefficients are less sure than the residuals
  if (options.method == s_curve::Method::r_algorithm) {
    const s_curve::AbsoluteLoss loss(unit);
    return solve(std::type_identity<RAlgorithm<>>{}, loss, target, loss.constraints());
  }
  if (options.method == s_curve::Method::bfgs) {
    return solve(std::type_identity<Bfgs<>>{}, s_curve::SquaredLoss(unit), square(target));
  }
  const s_curve::ShareLoss loss(unit);
  return solve(std::type_identity<Lbfgsb<>>{}, loss, square(target), loss.box());
}

inline bool same_curve(const s_curve::Curve& a, const s_curve::Curve& b) {
  double difference = std::abs(a.length - b.length) + std::abs(a.inner_length - b.inner_length);
  for (const double share : {0.3, 0.7})
    difference += std::abs(a.angle(share * a.length) - b.angle(share * b.length));
  return difference < 1e-3;  // residuals of 1e-9 fix a double root only to about this
}

template <Deferred = Build>
s_curve::Result fit_curve(const s_curve::Problem& problem, const s_curve::Options& options) {
  using s_curve::Curve;
  validate(problem);
  require_positive(options.tolerance, "tolerance");
  Budget budget(options.stop);
  const s_curve::Problem unit = normalized(problem);
  Curve nearest{.length = 1, .start = unit.start};
  std::vector<Curve> found;
  for (const Curve& start : CurveStarts<>(unit).curves()) {
    if (budget.spent()) break;
    const Curve curve = refine(unit, start, options, budget);
    const double longest = unit.max_length_ratio * (1 + options.tolerance);
    if (curve.inner_length < 0 || curve.inner_length > curve.length || curve.length > longest)
      continue;
    const s_curve::Residuals miss = residuals(unit, curve);
    if (miss.norm() < residuals(unit, nearest).norm()) nearest = curve;
    const auto same = [&](const Curve& other) { return same_curve(curve, other); };
    if (miss.cwiseAbs().maxCoeff() <= options.tolerance &&
        std::none_of(found.begin(), found.end(), same)) {
      found.push_back(curve);
    }
  }
  std::sort(found.begin(), found.end(),
            [](const Curve& a, const Curve& b) { return a.length < b.length; });

  s_curve::Result result;
  for (const Curve& curve : found) result.solutions.push_back(restored(curve, problem));
  constexpr double none = not_a_number<double>;
  result.curve =
      found.empty() ? Curve{none, none, none, none, none, problem.start} : result.solutions.front();
  result.residuals = residuals(problem, found.empty() ? restored(nearest, problem) : result.curve);
  result.objective = result.residuals.squaredNorm();
  result.evaluations = budget.evaluations();
  const Status failure = inner_point_in_reach(unit) ? Status::stalled : Status::infeasible;
  result.status = budget.spent().value_or(found.empty() ? failure : Status::converged);
  return result;
}

RAVINE_DETAIL_COMPILED(s_curve::Result fit_curve(const s_curve::Problem&, const s_curve::Options&));

}  // namespace detail

namespace s_curve {

/// The shortest curve that meets the five conditions within the length limit.
inline Result fit(const Problem& problem, const Options& options = {});
RAVINE_DETAIL_DEFER(DeferredFit, Result fit(const Problem& problem, const Options& options),
                    detail::fit_curve(problem, options));

}  // namespace s_curve
}  // namespace ravine
