#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <ravine/core/box.hpp>

#include "support/race.hpp"

namespace bench {

struct SmoothProblem {
  std::function<double(const double* x, double* g)> f;
  Eigen::VectorXd start;
  std::optional<ravine::Box<>> box = std::nullopt;
  /// On the largest entry of the projected gradient.
  double tolerance = 1e-5;
};

/// Stands before the function for every contestant, so that all stop by the same test and none is
/// charged for the function's time.
struct Meter {
  const SmoothProblem* problem;
  double calls = 0;
  double iterations = 0;
  double own_seconds = 0;
  double best = std::numeric_limits<double>::infinity();
  double active_share = 0;
  bool done = false;

  double operator()(const double* x, double* g) {
    double value = 0;
    own_seconds += seconds([&] {
      value = problem->f(x, g);
      const auto& box = problem->box;
      const Eigen::Index n = problem->start.size();
      double largest = 0;
      double active = 0;
      for (Eigen::Index i = 0; i < n; ++i) {
        const bool blocked =
            box && ravine::detail::is_blocked(x[i], g[i], box->lower[i], box->upper[i]);
        active += blocked ? 1 : 0;
        largest = std::max(largest, blocked ? 0 : std::abs(g[i]));
      }
      active_share = active / static_cast<double>(n);
      done = largest <= problem->tolerance;
    });
    best = std::min(best, value);
    ++calls;
    return value;
  }

  /// Call at the end of each iteration. True when the contestant should stop.
  bool finishes_iteration() { return ++iterations >= 20000 || done; }
};

/// It runs with a memory of 10 and its own stopping rules turned off.
struct SmoothPeer {
  const char* name;
  void (*run)(Meter& meter);  // null if the peer was not found
};

SmoothPeer fortran_peer();
SmoothPeer liblbfgs_peer();
SmoothPeer ceres_peer();

}  // namespace bench
