#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/line_search/surroundings.hpp>

namespace ravine::detail {

/// Judges an answer at which f has faded away in some variables. A convex f may do that too, and
/// then the answer stands. Such an f rises ever faster toward the start and beyond, where a model's
/// levels off again, or has a valley beside the wall.
template <Real Scalar, int Dim>
class Tail {
 public:
  explicit Tail(Surroundings<Scalar, Dim>& around) : around_(&around) {}

  /// The moves must lead back up the tail. With `is_exponential`, its slopes are known to be no
  /// rounding errors, so there must be a wall.
  Sight judge(bool is_exponential) {
    auto& run = *around_->run;
    const auto is_open = [&] { return !is_lower_ && !run.is_convex() && !run.is_nonconvex(); };
    const Scalar wall = is_open() ? find_wall() : 0;
    if (std::isinf(wall) && is_exponential && is_open()) run.note_nonconvex();
    if (std::isnormal(wall) && is_open()) climb(std::max(wall, Scalar{1}));
    if (std::isnormal(wall) && is_open()) look_beside(wall);
    if (is_lower_) return Sight::lower;
    return run.is_nonconvex() ? Sight::plateau : Sight::nothing;
  }

  /// For variables that f has never felt. That is no fault, so only a lower point counts.
  bool hides_lower_point() {
    if (!(rise_after(1) > around_->least)) return is_lower_;
    if (const Scalar wall = find_wall(); std::isnormal(wall)) look_beside(wall);
    return is_lower_;
  }

  /// A variable that has come to rest at zero has no size, so f feels no move of that size either.
  /// But far beyond it f rises alike on both sides, as it does on no `plateau`.
  Sight look_for_bowl() {
    if (!moves_only_zeros()) return Sight::plateau;
    around_->keeps_clear = true;
    const Scalar wall = find_wall(8);
    const bool is_bowl = wall > 2 && std::isfinite(wall) && is_mirrored(wall);
    around_->keeps_clear = false;
    if (is_lower_) return Sight::lower;
    return is_bowl ? Sight::nothing : Sight::plateau;
  }

 private:
  /// Whether each variable that moves is small beside 1, or beside another.
  [[nodiscard]] bool moves_only_zeros() const {
    Scalar largest = 1;
    Scalar largest_moved = 0;
    for (Index i = 0; i < around_->moves.size(); ++i) {
      const Scalar x = around_->at->x[i];
      largest = std::max(largest, around_->units->extent(i, x));
      if (around_->moves[i] != 0) largest_moved = std::max(largest_moved, std::abs(x));
    }
    return 20 * largest_moved < largest;
  }

  Scalar rise_after(Scalar step) {
    const Scalar fall = around_->fall_after(step);
    is_lower_ = is_lower_ || fall > around_->least;
    return -fall;
  }

  /// The step at which f has just begun to rise clearly, which is then the last probe. It is
  /// infinite if f never does so within its domain, and 0 if the box comes first.
  Scalar find_wall(Scalar step = 1) {
    Scalar low = 0;
    Scalar high = infinity<Scalar>;
    step = std::max(step, static_cast<Scalar>(1e-3) / largest_entry(around_->moves));
    const Scalar furthest =
        std::fmax(step, 1 / largest_entry(around_->moves)) / std::sqrt(epsilon<Scalar>);
    for (int trial = 0; trial < 40 && !is_lower_; ++trial) {
      const Scalar rise = rise_after(step);
      const bool is_short = rise < 10 * around_->least;
      if (!is_short && rise < 10'000 * around_->least) return step;
      if (is_short && !around_->is_on_line(step)) return 0;
      (is_short ? low : high) = step;
      if (low > furthest) break;
      const Scalar between = low > 0 ? std::sqrt(low) * std::sqrt(high) : high / 8;
      step = std::isinf(high) ? 8 * step : between;
    }
    return infinity<Scalar>;
  }

  /// Whether a wall like that of the last probe stands on the other side, or else the box.
  bool is_mirrored(Scalar wall) {
    const Scalar rise = around_->probe->value - around_->at->value;
    const Scalar ratio = rise_after(-wall) / rise;
    return (100 * ratio > 1 && ratio < 100) || !around_->is_on_line(-wall);
  }

  /// The rise of a faded term turns into a fall if its factor changes sign. Which variable that is
  /// is unknown, so the first few are tried.
  void look_beside(Scalar wall) {
    auto& moves = around_->moves;
    for (Index i = 0, tried = 0; i < moves.size() && tried < 8 && !is_lower_; ++i) {
      const Scalar move = moves[i];
      if (move == 0) continue;
      moves[i] = -move - 2 * around_->at->x[i] / wall;
      rise_after(wall);
      moves[i] = move;
      ++tried;
    }
  }

  void climb(Scalar first_step) {
    auto& run = *around_->run;
    Scalar rise = 0;
    for (int k = 0; k < 6 && !run.is_nonconvex() && !is_lower_; ++k) {
      const Scalar step = std::ldexp(first_step, k);
      const Scalar before = std::exchange(rise, rise_after(step));
      if (std::isinf(rise) || !around_->is_on_line(step)) break;
      if (rise < static_cast<Scalar>(1.9) * before - 2 * around_->least) run.note_nonconvex();
    }
  }

  Surroundings<Scalar, Dim>* around_;
  bool is_lower_ = false;
};

}  // namespace ravine::detail
