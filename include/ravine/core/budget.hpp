#pragma once

#include <cstdint>
#include <optional>
#include <ravine/core/status.hpp>
#include <ravine/core/stop.hpp>

namespace ravine::detail {

/// The budgets of a Stop, shared among the several solver runs of one model.
class Budget {
 public:
  explicit Budget(const Stop<>& stop) : stop_(stop), deadline_(stop.time_limit) { validate(stop); }

  /// What the next run may use.
  [[nodiscard]] Stop<> remaining() const {
    const auto left = [](std::int64_t limit, std::int64_t used) {
      return limit == unlimited ? unlimited : std::max<std::int64_t>(0, limit - used);
    };
    return {.max_iterations = left(stop_.max_iterations, iterations_),
            .max_evaluations = left(stop_.max_evaluations, evaluations_),
            .time_limit = deadline_.remaining()};
  }

  void spend(std::int64_t iterations, std::int64_t evaluations) {
    iterations_ += iterations;
    evaluations_ += evaluations;
  }

  /// The limit that has been reached, if any.
  [[nodiscard]] std::optional<Status> spent() const {
    if (iterations_ >= stop_.max_iterations) return Status::iteration_limit;
    if (evaluations_ >= stop_.max_evaluations) return Status::evaluation_limit;
    if (deadline_.passed()) return Status::time_limit;
    return std::nullopt;
  }

  [[nodiscard]] std::int64_t iterations() const { return iterations_; }
  [[nodiscard]] std::int64_t evaluations() const { return evaluations_; }

 private:
  Stop<> stop_;
  Deadline deadline_;
  std::int64_t iterations_ = 0;
  std::int64_t evaluations_ = 0;
};

}  // namespace ravine::detail
