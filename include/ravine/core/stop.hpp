#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <ravine/core/require.hpp>
#include <ravine/core/types.hpp>

namespace ravine {

/// A budget that never runs out.
inline constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

/// A span of time, given as a number of seconds or as any std::chrono duration.
class Seconds {
 public:
  // NOLINTBEGIN(google-explicit-constructor): both `= 1.5` and `= 20ms` should read as they look
  constexpr Seconds(double seconds) : count_(seconds) {}

  template <class Rep, class Period>
  constexpr Seconds(std::chrono::duration<Rep, Period> duration)
      : count_(std::chrono::duration<double>(duration).count()) {}
  // NOLINTEND(google-explicit-constructor)

  [[nodiscard]] constexpr double count() const { return count_; }

 private:
  double count_;
};

/// When to end a run. The first rule that holds ends it.
template <Real Scalar = double>
struct Stop {
  std::int64_t max_iterations = unlimited;
  /// Calls of the function. Never exceeded.
  std::int64_t max_evaluations = unlimited;
  /// Wall time, looked at before every call but the first.
  Seconds time_limit = detail::infinity<double>;
  /// Ends with `step_below_tolerance` when an iteration moves x by less than this (epsx).
  Scalar step_tolerance = 0;
  /// Ends with `converged` when the subgradient's Euclidean norm is at most this (epsg).
  Scalar gradient_tolerance = 0;
  /// Ends with `target_reached` when the value is this good or better.
  std::optional<Scalar> target_value = std::nullopt;
};

namespace detail {

template <Real Scalar>
void validate(const Stop<Scalar>& stop) {
  require_non_negative(stop.max_iterations, "stop.max_iterations");
  require_non_negative(stop.max_evaluations, "stop.max_evaluations");
  require_non_negative(stop.time_limit.count(), "stop.time_limit");
  require_non_negative(stop.step_tolerance, "stop.step_tolerance");
  require_non_negative(stop.gradient_tolerance, "stop.gradient_tolerance");
  const Scalar target = stop.target_value.value_or(0);
  require(!std::isnan(target), "stop.target_value must be a number", target);
}

/// Half the digits: what a difference of two values can be trusted to.
template <Real Scalar>
Scalar default_accuracy() {
  return std::sqrt(epsilon<Scalar>);
}

/// A method iterates until its steps promise this little, relative to f. The fall that is left can
/// be many such steps, so it lies well below the accuracy that is then checked.
template <Real Scalar>
Scalar polish_of(Scalar accuracy) {
  return accuracy * std::sqrt(accuracy) / 10;
}

template <Real Scalar>
void validate_accuracy(Scalar accuracy) {
  require(accuracy >= 0 && accuracy < 1, "accuracy must lie in [0, 1)", accuracy);
}

template <Real Scalar>
void require_optimum(const std::optional<Scalar>& optimum) {
  if (!optimum) refuse("Polyak's step needs the optimum, got none");
  require(std::isfinite(*optimum), "optimum must be finite", *optimum);
}

/// A run that the caller gave no budget at all still has to end.
template <Real Scalar>
Stop<Scalar> with_backstop(Stop<Scalar> stop, std::int64_t iterations) {
  if (stop.max_iterations == unlimited && stop.max_evaluations == unlimited &&
      std::isinf(stop.time_limit.count())) {
    stop.max_iterations = iterations;
  }
  return stop;
}

/// Wall time since construction, against a limit.
class Deadline {
 public:
  explicit Deadline(Seconds limit) : limit_(limit.count()) {}

  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  [[nodiscard]] bool passed() const { return limit_ < infinity<double> && elapsed() >= limit_; }
  [[nodiscard]] Seconds remaining() const { return std::max(0.0, limit_ - elapsed()); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double limit_;
};

}  // namespace detail
}  // namespace ravine
