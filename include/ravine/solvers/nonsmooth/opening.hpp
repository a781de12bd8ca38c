#pragma once

#include <concepts>
#include <optional>
#include <ravine/solvers/nonsmooth/judge.hpp>
#include <ravine/solvers/nonsmooth/level_steps.hpp>
#include <ravine/solvers/nonsmooth/proximal_steps.hpp>
#include <utility>

namespace ravine::detail {

/// What an opening has found out for the method that follows it.
template <Real Scalar>
struct Lead {
  /// Of its last steps, if its cuts show the kinks about the point that it left; else 0.
  Scalar length = 0;
  /// The start was warm, and the steps soon gave up on its kinks.
  bool has_many_kinks = false;
};

/// Tries bundle steps before a method that is slow to learn. They either earn a verdict, or leave
/// the point at which the method should start.
template <Real Scalar, int Dim>
class Opening {
 public:
  /// The point must have been evaluated. `trial` is scratch.
  Opening(Merit<Scalar, Dim>& f, Judge<Scalar, Dim>& judge, Point<Scalar, Dim>& point,
          Point<Scalar, Dim>& trial)
      : f_(&f),
        judge_(&judge),
        point_(&point),
        start_(point),
        trials_(f, point, trial),
        steps_(f, trials_),
        proximal_(f, trials_) {}

  Opening(const Opening&) = delete;
  Opening& operator=(const Opening&) = delete;
  ~Opening() = default;

  std::optional<Verdict<Scalar>> play() {
    // Steps that only descend can slide onto a plateau and never see that f is not convex.
    f_->run().presumes_nonconvex = true;
    const Verdict<Scalar> verdict = descend();
    f_->run().presumes_nonconvex = false;
    if (verdict.status != Status::stalled || f_->run().finished()) return verdict;
    if (std::exchange(judge_->on_plateau, false) || may_be_trapped()) {
      *point_ = start_;
    } else {
      lead_ = {proximal_.usual_length(), was_warm_ && proximal_.gave_up_on_a_sum()};
    }
    return std::nullopt;
  }

  [[nodiscard]] Lead<Scalar> lead() const { return lead_; }

 private:
  /// Unless f is convex, the certificate must rest on cuts from near the answer. So the steps go on
  /// with new ones until they gain no more.
  Verdict<Scalar> descend() {
    const auto tolerance = [this] { return judge_->wanted() + 4 * f_->best_noise(); };
    const Scalar limit = horizon(safe_norm(start_.x));
    for (int round = 0; round < 5; ++round) {
      const Scalar before = f_->best_value();
      const Ending ending =
          round == 0 ? first_round(tolerance, limit) : steps_.descend(tolerance, limit);
      f_->certifier()->take_back();
      if (ending == Ending::stopped) return judge_->stopped();
      if (ending != Ending::accepted) break;
      const bool holds = f_->is_convex() || before - f_->best_value() < 100 * tolerance();
      if (holds && judge_->finds_certificate()) {
        const Verdict<Scalar> verdict = judge_->conclude(*point_);
        if (verdict.status != Status::stalled || judge_->on_plateau) return verdict;
      }
      if (f_->run().finished()) break;
      f_->certifier()->clear();
      copy_to(point_->x, f_->best_x());
      if (!f_->evaluate(*point_)) return judge_->stopped();
      steps_.begin_again(tolerance());
    }
    return {Status::stalled};
  }

  /// Level steps, and then proximal steps where those are likely to do better.
  template <std::invocable Tolerance>
  Ending first_round(Tolerance tolerance, Scalar limit) {
    Ending ending = steps_.descend(tolerance, limit);
    if (ending != Ending::exhausted || !steps_.looks_convex()) return ending;
    // Steps that kinks have stopped so near the start began at the answer to a similar problem.
    was_warm_ = f_->units().is_near_start(point_->x) && !trials_.look_smooth();
    if (!was_warm_ && !trials_.show_a_maximum()) return ending;
    ending = proximal_.descend(tolerance, limit);
    steps_.only_prove(proximal_.budget());
    return ending;
  }

  /// They may have entered a poor local minimum, which the method's long steps would pass over. But
  /// from a warm start its steps are short too.
  [[nodiscard]] bool may_be_trapped() const {
    const bool is_warm = f_->units().is_near_start(point_->x) ||
                         (was_warm_ && proximal_.looks_convex() && steps_.looks_convex());
    return !is_warm && !f_->is_convex() && !steps_.has_settled();
  }

  Merit<Scalar, Dim>* f_;
  Judge<Scalar, Dim>* judge_;
  Point<Scalar, Dim>* point_;
  Point<Scalar, Dim> start_;
  Trials<Scalar, Dim> trials_;
  LevelSteps<Scalar, Dim> steps_;
  ProximalSteps<Scalar, Dim> proximal_;
  Lead<Scalar> lead_;
  bool was_warm_ = false;
};

}  // namespace ravine::detail
