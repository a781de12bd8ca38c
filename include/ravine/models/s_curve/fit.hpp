#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/s_curve/formulations.hpp>
#include <ravine/models/s_curve/joins.hpp>
#include <ravine/models/s_curve/options.hpp>
#include <ravine/models/s_curve/result.hpp>
#include <ravine/models/s_curve/starts.hpp>
#include <ravine/solvers/bfgs.hpp>
#include <ravine/solvers/lbfgsb.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace detail {

/// The same problem from the origin, with a chord of 1.
inline s_curve::Problem normalized(s_curve::Problem p) {
  p = with_exact_turn(p);
  const double chord = p.chord();
  if (p.start_curvature) *p.start_curvature *= chord;
  if (p.end_curvature) *p.end_curvature *= chord;
  p.end = {(p.end.x - p.start.x) / chord, (p.end.y - p.start.y) / chord, p.end.angle};
  p.inner_x = (p.inner_x - p.start.x) / chord;
  p.start = {0, 0, p.start.angle};
  return p;
}

inline s_curve::Curve restored(const s_curve::Curve& unit, const s_curve::Problem& p) {
  const double k = p.chord();
  return {unit.a / (k * k * k),      unit.b / (k * k),      unit.c / k,
          unit.length * k,           unit.inner_length * k, p.start,
          unit.cubic / square(k * k)};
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

struct CurveSearch {
  std::vector<s_curve::Curve> found;  // shortest first, whatever their radii
  s_curve::Curve nearest;
};

template <Deferred B = Build>
CurveSearch search_curves(const s_curve::Problem& unit, const s_curve::Options& options,
                          Budget& budget) {
  using s_curve::Curve;
  CurveSearch search{{}, {.length = 1, .start = unit.start}};
  const bool has_inner = unit.has_inner_point();
  for (const Curve& start :
       has_inner ? CurveStarts<B>(unit).curves() : Joins<B>(unit).curves(budget)) {
    if (has_inner && budget.spent()) break;
    const Curve curve = has_inner ? refine(unit, start, options, budget) : start;
    const double longest = unit.max_length_ratio * (1 + options.tolerance);
    if (curve.inner_length < 0 || curve.inner_length > curve.length || curve.length > longest)
      continue;
    const s_curve::Residuals miss = residuals(unit, curve);
    if (miss.norm() < residuals(unit, search.nearest).norm()) search.nearest = curve;
    const auto same = [&](const Curve& other) { return same_curve(curve, other); };
    if (miss.cwiseAbs().maxCoeff() <= options.tolerance &&
        std::none_of(search.found.begin(), search.found.end(), same))
      search.found.push_back(curve);
  }
  std::sort(search.found.begin(), search.found.end(),
            [](const Curve& a, const Curve& b) { return a.length < b.length; });
  return search;
}

/// The arc length at which a curve first reaches this x, from the origin; 0 if it does not.
inline double length_to(const s_curve::Curve& curve, double x) {
  const auto is_past = [&](double s) { return (curve.point(s).x() - x) * x >= 0; };
  double low = 0;
  double step = curve.length / 64;
  while (low < curve.length && !is_past(low + step)) low += step;
  if (low >= curve.length) return 0;
  for (int round = 0; round < 40; ++round) {
    step /= 2;
    low += is_past(low + step) ? 0 : step;
  }
  return low;
}

/// For a problem without a solution: a condition without which it has one, and that solution.
template <Deferred B = Build>
std::pair<s_curve::Fault, s_curve::Curve> find_fault(s_curve::Problem unit,
                                                     const s_curve::Options& options,
                                                     Budget& budget) {
  using s_curve::Fault;
  const double ratio = unit.max_length_ratio;
  const Fault own = unit.has_inner_point() ? Fault::inner_point : Fault::curvatures;
  if (own == Fault::inner_point && !inner_point_in_reach(unit)) return {own, {}};
  // Beyond twice the chord, nearly any conditions can be met by a loop, which nobody asks for.
  unit.max_length_ratio = 2;
  if (ratio < 2) {
    if (const auto longer = search_curves(unit, options, budget).found; !longer.empty())
      return {Fault::length, longer.front()};
  }
  unit.start_curvature = unit.end_curvature = std::nullopt;
  unit.max_length_ratio = 10 * ratio;
  const auto plain = Joins<B>(unit).curves(budget);
  if (plain.empty()) return {Fault::length, {}};
  s_curve::Curve curve = plain.front();
  curve.inner_length = length_to(curve, unit.inner_x);
  return {unit.clothoid || curve.length > std::max(ratio, 2.0) ? Fault::length : own, curve};
}

template <Deferred = Build>
s_curve::Result fit_curve(const s_curve::Problem& problem, const s_curve::Options& options) {
  using s_curve::Curve;
  validate(problem);
  require_positive(options.tolerance, "tolerance");
  Budget budget(options.stop);
  const s_curve::Problem unit = normalized(problem);
  CurveSearch search = search_curves(unit, options, budget);
  for (Curve& curve : search.found) curve = restored(curve, problem);
  const auto gentlest = std::max_element(
      search.found.begin(), search.found.end(),
      [](const Curve& a, const Curve& b) { return a.least_radius() < b.least_radius(); });

  s_curve::Result result;
  result.problem = problem;
  // A radius is known only about as well as the coefficients.
  std::copy_if(
      search.found.begin(), search.found.end(), std::back_inserter(result.solutions),
      [&](const Curve& curve) { return curve.least_radius() >= problem.min_radius * (1 - 1e-6); });
  const bool solved = !result.solutions.empty();
  const bool in_reach = !unit.has_inner_point() || inner_point_in_reach(unit);
  const Status failure = in_reach ? Status::stalled : Status::infeasible;
  result.status = budget.spent().value_or(solved ? Status::converged : failure);
  constexpr double none = not_a_number<double>;
  result.curve = {none, none, none, none, none, problem.start};
  if (solved) {
    result.curve =
        options.choice == s_curve::Choice::gentlest ? *gentlest : result.solutions.front();
  } else if (!search.found.empty()) {
    result.fault = s_curve::Fault::radius;
    result.without_fault = *gentlest;
  } else if (!budget.spent()) {
    const auto [fault, curve] = find_fault(unit, options, budget);
    if (!budget.spent()) result.fault = fault;
    result.without_fault = restored(curve, problem);
  }
  result.residuals = residuals(problem, solved ? result.curve : restored(search.nearest, problem));
  result.objective = result.residuals.squaredNorm();
  result.evaluations = budget.evaluations();
  return result;
}

RAVINE_DETAIL_COMPILED(s_curve::Result fit_curve(const s_curve::Problem&, const s_curve::Options&));

}  // namespace detail

namespace s_curve {

/// The shortest or the gentlest curve that meets the conditions.
inline Result fit(const Problem& problem, const Options& options = {});
RAVINE_DETAIL_DEFER(DeferredFit, Result fit(const Problem& problem, const Options& options),
                    detail::fit_curve(problem, options));

}  // namespace s_curve
}  // namespace ravine
