#pragma once

#include <ostream>
#include <string_view>

namespace ravine {

/// Why a run ended. Only `converged` claims a solution.
enum class Status {
  converged,
  target_reached,
  step_below_tolerance,
  stalled,
  iteration_limit,
  evaluation_limit,
  time_limit,
  interrupted,
  not_finite,
  unbounded,
  infeasible,
  inconsistent_gradient,
};

constexpr std::string_view to_string(Status status) {
  switch (status) {
    case Status::converged: return "converged";
    case Status::target_reached: return "target value reached";
    case Status::step_below_tolerance: return "step below tolerance";
    case Status::stalled: return "stalled without evidence of an optimum";
    case Status::iteration_limit: return "iteration limit reached";
    case Status::evaluation_limit: return "evaluation limit reached";
    case Status::time_limit: return "time limit reached";
    case Status::interrupted: return "interrupted by the observer";
    case Status::not_finite: return "value or gradient not finite (or g left unwritten)";
    case Status::unbounded: return "the function looks unbounded";
    case Status::infeasible: return "infeasible";
    case Status::inconsistent_gradient: return "the gradient disagrees with the values; check it";
  }
  return "unknown status";
}

inline std::ostream& operator<<(std::ostream& out, Status status) {
  return out << to_string(status);
}

}  // namespace ravine
