#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>
#include <utility>

namespace ravine::detail {

/// The calls of a bundle method about its centre, and what they have shown of f.
template <Real Scalar, int Dim>
class Trials {
 public:
  /// Both are shares of the fall that the trial aimed at.
  struct Outcome {
    double error;  ///< how far its cut passes below the centre
    double fall;
  };

  /// `centre` must have been evaluated, and follows the descent. `trial` is scratch.
  Trials(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& centre, Point<Scalar, Dim>& trial)
      : f_(&f), centre_(&centre), trial_(&trial) {}

  [[nodiscard]] const Point<Scalar, Dim>& centre() const { return *centre_; }
  [[nodiscard]] const Point<Scalar, Dim>& last() const { return *trial_; }
  [[nodiscard]] std::int64_t count() const { return count_; }

  /// Calls f at the end of a move from the centre. False once the run is over.
  bool call(const LevelSet<Scalar, Dim>& level, const Scalar* move) {
    ++count_;
    level.place(centre_->x, 1, move, trial_->x);
    if (f_->bounds() != nullptr) clamp(trial_->x, *f_->bounds());
    if (!f_->run().next_iteration() || !f_->evaluate(*trial_)) return false;
    f_->run().note_move(distance_between(trial_->x, centre_->x));  // a short one says nothing here
    return true;
  }

  /// Takes in the last call, which must have been finite.
  Outcome admit(LevelSet<Scalar, Dim>& level, Scalar aim) {
    const Index place = f_->certifier()->cuts().newest();
    const auto error = static_cast<double>(level.admit(place, centre_->x, centre_->value) / aim);
    const auto fall = static_cast<double>((centre_->value - trial_->value) / aim);
    if (fall < 0.5) {
      level_share_ += ((fall > -0.1 && error < 0.25 ? 1 : 0) - level_share_) / 8;
      level_surplus_ += fall > -0.3 && error < 0.5 ? 2 : -1;
    }
    const bool is_smooth = !trial_->surrogate && note_line(fall < 0.6);
    if (count_ == 1) began_near_minimum_ = fall < 0.9;
    // Many kinks can pass for a parabola, but seldom on several lines.
    if (began_near_minimum_ && count_ <= 4 && !is_smooth && fall < 0.4) began_on_kink_ = true;
    return {error, fall};
  }

  /// Makes the last call the centre.
  void accept(LevelSet<Scalar, Dim>& level) {
    std::swap(*centre_, *trial_);
    level.centre_at(centre_->x, centre_->value);
  }

  /// On a maximum of many pieces, most trials find another piece that is as high as the centre.
  /// Dilations gain some ten times more slowly there than on a sum of kinks.
  [[nodiscard]] bool are_level() const { return level_share_ > 0.35; }
  [[nodiscard]] bool are_never_level() const { return level_share_ < 0.01; }
  /// Whether over a third of them have been roughly level, since the start.
  [[nodiscard]] bool show_a_maximum() const { return level_surplus_ > 0; }
  [[nodiscard]] bool look_smooth() const { return parabolas_ >= 4; }
  /// Whether the start lay on a kink, and the centre has hardly left it, as when it was the answer
  /// to a similar problem.
  [[nodiscard]] bool show_a_warm_start() const {
    return began_on_kink_ && f_->units().is_near_start(centre_->x);
  }

  /// The measured cost of a search with this many steps, in iterations with a dilation.
  [[nodiscard]] double cost_of_search(std::int64_t steps,
                                      const LeastDistance<Scalar>& nearest) const {
    const std::int64_t per_entry =
        100 + (steps + 1) * (60 + nearest.active_count() + 7 * nearest.dense_count()) +
        2 * f_->certifier()->cuts().size();
    return static_cast<double>(per_entry) / static_cast<double>(100 + 2 * centre_->x.size());
  }

 private:
  /// Compares f with its tangents at the centre and the trial. True for a parabola, but only
  /// a line that comes near its minimum tells much.
  bool note_line(bool is_long) {
    const bool fits = note_chord(*f_, *centre_, *trial_).is_parabola(static_cast<Scalar>(0.02));
    if (is_long) parabolas_ = std::clamp(parabolas_ + (fits ? 1 : -2), 0, 12);
    return fits;
  }

  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* centre_;
  Point<Scalar, Dim>* trial_;
  std::int64_t count_ = 0;
  double level_share_ = 0;  // of the recent trials that gained little
  std::int64_t level_surplus_ = 0;
  int parabolas_ = 0;  // a score of the recent trials that went near a line's minimum or beyond
  bool began_near_minimum_ = false;  // of the first line
  bool began_on_kink_ = false;
};

}  // namespace ravine::detail
