#pragma once

#include <algorithm>
#include <chrono>
#include <ravine/solvers/minimize.hpp>
#include <vector>

#include "support/warm_cases.hpp"

// Solves a changed problem from zero and from the old answer, and compares the calls.
namespace support {

struct Solve {
  ravine::Result<> result;
  std::vector<double> values;  // of all calls
  double seconds = 0;

  [[nodiscard]] double calls_to_four_digits(double optimum) const {
    const auto is_close = [=](double value) { return value <= optimum + 1e-4 * std::abs(optimum); };
    return static_cast<double>(std::find_if(values.begin(), values.end(), is_close) -
                               values.begin() + 1);
  }
};

/// minimize() by its route for many variables, which seldom ends by itself on kinks.
struct InLinearMemory {
  template <class... Region>
  ravine::Result<> minimize(const Oracle& f, const VectorXd& x0, const Region&... region) const {
    return ravine::minimize(
        f, x0, region...,
        ravine::MinimizeOptions<>{.max_dense_size = 0, .stop = {.max_evaluations = calls}});
  }

  std::int64_t calls;
};

/// `f` is one of the change's functions, and `start` a point or a State.
template <class Start, class Solver = ravine::RAlgorithm<>>
Solve solve(const Change& change, const Oracle& f, Start&& start, Eigen::Index n,
            const Solver& solver = {}) {
  Solve made;
  const Oracle noted = [&](const VectorXd& x, VectorXd& g) {
    return made.values.emplace_back(f(x, g));
  };
  const ravine::Box<> prices{VectorXd::Zero(n), VectorXd::Constant(n, HUGE_VAL)};
  const auto begun = std::chrono::steady_clock::now();
  made.result =
      change.has_prices ? solver.minimize(noted, start, prices) : solver.minimize(noted, start);
  made.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
  return made;
}

/// The changed problem, solved from zero and from what the solve before the change left.
struct Restart {
  Solve cold;
  Solve from_x;
  Solve from_state;

  Restart(const Change& change, const VectorXd& zero)
      : cold(solve(change, change.after, zero, zero.size())) {
    ravine::RAlgorithm<>::State state(zero);
    const VectorXd old = solve(change, change.before, state, zero.size()).result.x;
    from_x = solve(change, change.after, old, zero.size());
    from_state = solve(change, change.after, state, zero.size());
  }

  /// That route has no State.
  Restart(const Change& change, const VectorXd& zero, InLinearMemory solver)
      : cold(solve(change, change.after, zero, zero.size(), solver)) {
    const VectorXd old = solve(change, change.before, zero, zero.size(), solver).result.x;
    from_x = solve(change, change.after, old, zero.size(), solver);
  }

  /// Of the cold start's calls to four digits.
  [[nodiscard]] double share(const Solve& warm) const {
    const double optimum = std::min(cold.result.value, warm.result.value);
    return warm.calls_to_four_digits(optimum) / cold.calls_to_four_digits(optimum);
  }

  /// Of all its calls.
  [[nodiscard]] double share_to_end() const {
    return static_cast<double>(from_x.values.size()) / static_cast<double>(cold.values.size());
  }
};

}  // namespace support
