#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <ravine/core/types.hpp>

namespace ravine::detail {

/// Tells when a search for a certificate is worth its cost: when the recent cuts pass near the best
/// point, and the best value has stopped falling.
template <Real Scalar>
class Ripeness {
 public:
  explicit Ripeness(Index n) : n_(n) { records_.fill(infinity<Scalar>); }

  /// Notes a call, with how far its cut passes from the best value.
  void note(Scalar error, Scalar noise, Scalar best) {
    // It rises only slowly, since leaps are common and tell little.
    const Scalar mean = calls_++ == 0 ? error : (7 * usual_error_ + error) / 8;
    usual_error_ =
        calls_ == 1 ? mean : std::min(mean, static_cast<Scalar>(1.2) * usual_error_ + noise);
    if (calls_ < next_record_) return;
    std::copy(records_.begin() + 1, records_.end(), records_.begin());
    records_.back() = best;
    // The records span about n/2 calls, over which a run in full flow gains what it has left.
    next_record_ = calls_ + 1 + std::min<std::int64_t>(n_, calls_ / 2) / 16;
  }

  [[nodiscard]] bool is_ripe(Scalar tolerance) const {
    return calls_ >= next_try_ && usual_error_ <= tolerance &&
           records_.front() - records_.back() <= tolerance;
  }

  /// After a search that failed in this many steps, each of which costs a few iterations. The next
  /// one is cheap if it comes while the active cuts are still kept.
  void wait(std::int64_t steps) {
    const std::int64_t cost = std::min<std::int64_t>(3 * steps, 20 + n_ / 2);
    next_try_ = calls_ + 4 + std::max(std::min<std::int64_t>(n_, calls_) / 8, cost);
  }

  [[nodiscard]] Scalar usual_error() const { return usual_error_; }

 private:
  Index n_;
  std::int64_t calls_ = 0;
  std::int64_t next_record_ = 0;
  std::int64_t next_try_ = 0;
  Scalar usual_error_ = infinity<Scalar>;
  std::array<Scalar, 8> records_;
};

}  // namespace ravine::detail
