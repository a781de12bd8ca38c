#pragma once

#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <algorithm>
#include <concepts>
#include <optional>
#include <ravine/lp/coin/clock.hpp>
#include <ravine/lp/coin/evidence.hpp>
#include <utility>

// Clp proposes points and multipliers. Every verdict is drawn from those, and none from its status.
namespace ravine::detail::coin {

/// Clp's statuses of the variables and rows; empty if there is none yet.
using Basis = Indexed<unsigned char>;

inline ClpSolve start_options() {
  ClpSolve options;
  options.setSpecialOption(2, 1);  // leaves SIGINT to the program
  return options;
}

/// The dual simplex method gives open ranges an end near 1e10, and may leave variables there. Sums
/// of those have lost most of their digits.
inline bool has_far_entry(const Numbers& x) {
  return std::any_of(x.begin(), x.end(), [](double entry) { return std::abs(entry) > 1e8; });
}

/// A way to run Clp after its own choice has failed the checks.
struct Retry {
  bool primal;
  bool afresh;
  double tolerance;
};

/// Runs Clp in one way after another, until `judge(x, y)` is content or the time is up. It starts
/// from `basis`, and leaves its last one there.
template <std::predicate<const Numbers&, const Numbers&> Judge>
void try_simplex(const Program& p, const Deadline& deadline, Basis& basis, Judge judge) {
  if (deadline.passed()) return;
  ClpSimplex model;
  model.setLogLevel(0);
  p.load_into(model);
  const SimplexClock clock(deadline);
  model.passInEventHandler(&clock);
  const auto set_tolerance = [&](double tolerance) {
    model.setPrimalTolerance(tolerance);
    model.setDualTolerance(tolerance);
  };
  const auto is_over = [&] {
    Numbers y;
    y.assign(model.getRowPrice(), model.getRowPrice() + p.height());
    if (model.statusExists())
      basis.assign(model.statusArray(), model.statusArray() + p.width() + p.height());
    return judge(within_limits(p, model.getColSolution()), y) || deadline.passed();
  };
  ClpSolve options = start_options();
  // The heuristic starts that Clp otherwise picks for a large program cannot be interrupted.
  if (std::isfinite(deadline.remaining().count())) options.setSpecialOption(1, 4);
  set_tolerance(accuracy);
  if (!basis.empty()) model.copyinStatus(basis.data());
  basis.empty() ? model.initialSolve(options) : model.dual();
  if (has_far_entry(within_limits(p, model.getColSolution()))) {
    model.allSlackBasis(true);
    model.primal();
  }
  for (const Retry retry : {Retry{true, false, 1e-11}, Retry{true, true, 1e-10},
                            Retry{false, true, 1e-11}, Retry{true, false, 1e-13}}) {
    if (is_over()) return;
    set_tolerance(retry.tolerance);
    model.scaling(retry.primal && retry.afresh ? 1 : 0);
    model.setMaximumIterations(1000 + 20 * (p.width() + p.height()));  // against cycling
    if (retry.afresh) model.allSlackBasis(true);
    retry.primal ? model.primal() : model.dual();
  }
  is_over();
}

/// Minimises the rows' violations. That gives a feasible point, or multipliers which prove by
/// Farkas's lemma that there is none: then it returns true.
inline bool proves_empty(const Program& p, const Deadline& deadline, Outcome& outcome) {
  const Program rows = without_costs(p);
  Program elastic = rows;
  for (int i = 0; i < p.height(); ++i) {
    if (std::isfinite(p.row_lower[i])) elastic.add_column({.cost = 1}, {{{i, 1}}});
    if (std::isfinite(p.row_upper[i])) elastic.add_column({.cost = 1}, {{{i, -1}}});
  }
  bool empty = false;
  Basis none;
  try_simplex(elastic, deadline, none, [&](const Numbers& x, const Numbers& y) {
    const Sum bound = dual_bound(rows, y, x);
    empty = bound.value > 1e-3 * accuracy * (1 + bound.size);
    if (!empty) offer(p, within_limits(p, x.data()), outcome);
    return empty || !outcome.x.empty();
  });
  return empty;
}

/// Whether the cost falls along a direction that no row or limit ends.
inline bool has_ray(const Program& p, const Deadline& deadline) {
  Program cone = p;
  for (int j = 0; j < p.width(); ++j) {
    cone.lower[j] = std::isinf(p.lower[j]) ? -1 : 0;
    cone.upper[j] = std::isinf(p.upper[j]) ? 1 : 0;
  }
  for (Numbers* sides : {&cone.row_lower, &cone.row_upper}) {
    for (double& side : *sides) side = std::isinf(side) ? side : 0;
  }
  bool found = false;
  Basis none;
  try_simplex(cone, deadline, none, [&](Numbers ray, const Numbers& y) {
    for (double& entry : ray) entry = std::abs(entry) < 1e-13 ? 0 : entry;
    const Sum cost = cost_of(cone, ray);
    found = cost.value < -accuracy * cost.size && meets_rows(cone, ray, 0);
    return found || dual_bound(cone, y, ray).value >= 0;
  });
  return found;
}

inline std::optional<Status> diagnose(const Program& p, const Deadline& deadline,
                                      Outcome& outcome) {
  if (outcome.x.empty() && proves_empty(p, deadline, outcome)) return Status::infeasible;
  if (!outcome.x.empty() && has_ray(p, deadline)) return Status::unbounded;
  return std::nullopt;
}

/// Ignores that variables are integers.
inline Outcome solve_linear(const Program& p, const Deadline& deadline, Basis& basis) {
  Outcome outcome;
  bool diagnosed = false;
  try_simplex(p, deadline, basis, [&](const Numbers& x, const Numbers& y) {
    offer(p, x, outcome);
    if (const double bound = dual_bound(p, y, x).value; bound > outcome.bound) {
      outcome.bound = bound;
      outcome.duals = y;
    }
    if (is_met_by(p, outcome, outcome.bound)) {
      outcome.status = Status::converged;
    } else if (!deadline.passed() && !std::exchange(diagnosed, true)) {
      if (const auto status = diagnose(p, deadline, outcome)) outcome = {.status = *status};
    }
    return outcome.status != Status::stalled;
  });
  if (outcome.status == Status::stalled && deadline.passed()) outcome.status = Status::time_limit;
  return outcome;
}

}  // namespace ravine::detail::coin
