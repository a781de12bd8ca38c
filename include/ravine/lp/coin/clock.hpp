#pragma once

#include <ClpEventHandler.hpp>
#include <ravine/core/stop.hpp>

namespace ravine::detail::coin {

/// Ends a simplex run at a deadline. Clp's own limit counts the CPU time of the whole process.
class SimplexClock : public ClpEventHandler {
 public:
  /// Clp's copies of the handler all read this deadline, which may change.
  explicit SimplexClock(const Deadline& deadline) : deadline_(&deadline) {}

  int event(Event which) override {
    return which == endOfIteration && deadline_->passed() ? 0 : -1;
  }
  [[nodiscard]] ClpEventHandler* clone() const override { return new SimplexClock(*this); }

 private:
  const Deadline* deadline_;
};

}  // namespace ravine::detail::coin
