#pragma once

#include <cstdint>
#include <numbers>
#include <ostream>
#include <ravine/core/format.hpp>
#include <ravine/core/status.hpp>
#include <ravine/models/s_curve/problem.hpp>
#include <string>
#include <vector>

namespace ravine::s_curve {

/// The condition that stands in the way of a solution.
enum class Fault { none, length, inner_point, curvatures, radius };

enum class Angles { radians, degrees };

struct Result {
  /// The chosen solution. Its numbers are NaN if there is none.
  Curve curve;
  /// Every distinct solution found within the limits, shortest first.
  std::vector<Curve> solutions;
  /// The residuals of `curve`, or of the nearest miss if there is no solution.
  Residuals residuals;
  /// The sum of their squares.
  double objective = 0;
  /// `infeasible` if the inner point is out of reach, and `stalled` if no start led to a solution.
  Status status = Status::stalled;
  std::int64_t evaluations = 0;

  Fault fault = Fault::none;
  /// A curve that meets the other conditions. Its length is 0 if none was found.
  Curve without_fault = {};
  Problem problem = {};

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  /// One sentence, with lengths in the problem's own unit.
  [[nodiscard]] std::string message(Angles angles = Angles::radians) const {
    using detail::concat;
    const auto number = [](double value) { return detail::rounded(value, 6); };
    const Curve& other = without_fault;
    if (fault == Fault::none && !solutions.empty()) {
      return concat(to_string(status), ": length ", number(curve.length), ", least radius ",
                    number(curve.least_radius()));
    }
    if (fault == Fault::none) return std::string(to_string(status));
    if (fault == Fault::radius) {
      return concat("no curve was found with a radius of at least ", number(problem.min_radius),
                    "; the gentlest has ", number(other.least_radius()));
    }
    if (fault == Fault::curvatures)
      return "no curve was found: the ends can be joined, but not with these curvatures";
    if (fault == Fault::inner_point) {
      const bool left_unset = problem.inner_x == 0 && problem.inner_angle == 0;
      return blame_inner_point(angles) + (left_unset ? "; to have none, set clothoid" : "");
    }
    const std::string text = concat("no curve was found within the length ",
                                    number(problem.max_length_ratio * problem.chord()));
    if (other.length == 0) return text + "; a larger ratio of length to chord may help";
    return concat(text, "; the shortest needs ", number(other.length), " or more, which is ",
                  number(other.length / problem.chord()), " times the chord");
  }

 private:
  [[nodiscard]] std::string blame_inner_point(Angles angles) const {
    using detail::concat;
    const auto heading = [angles](double angle) {
      const bool degrees = angles == Angles::degrees;
      return concat(detail::rounded(degrees ? angle * 180 / std::numbers::pi : angle, 4),
                    degrees ? " degrees" : " radians");
    };
    const std::string text = concat("no curve was found, and the inner point is at fault: ");
    const auto x = detail::rounded(problem.inner_x, 12);
    if (status == Status::infeasible)
      return concat(text, "no curve of the allowed length reaches x = ", x);
    const Curve& plain = without_fault;
    return concat(text, "the ends can be joined, but not with the heading ",
                  heading(problem.inner_angle), " at x = ", x,
                  plain.inner_length > 0
                      ? ", where the simplest curve has " + heading(plain.angle(plain.inner_length))
                      : "");
  }
};

inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.message();
}

}  // namespace ravine::s_curve
