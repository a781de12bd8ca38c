#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <ravine/core/box.hpp>
#include <ravine/core/constraints.hpp>
#include <ravine/core/function_ref.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/core/point.hpp>
#include <ravine/core/progress.hpp>
#include <ravine/core/require.hpp>
#include <ravine/core/result.hpp>
#include <ravine/core/stationarity.hpp>
#include <ravine/core/stop.hpp>
#include <string_view>
#include <utility>

namespace ravine::detail {

/// One call of minimize() or maximize(), with the callables' types erased.
template <Real Scalar, int Dim>
struct Task {
  FunctionRef<Scalar(const Vector<Scalar, Dim>&, Vector<Scalar, Dim>&)> oracle = {};
  FunctionRef<Action(const Progress<Scalar, Dim>&)> observer = {};
  /// -1 to maximise. Solvers see sign * f, and the caller sees only f.
  Scalar sign = 1;
  const Box<Scalar, Dim>* box = nullptr;
  const Constraints<Scalar, Dim>* constraints = nullptr;
  /// The caller says that the problem is convex.
  bool convex = false;

  /// Checks the box and moves x into it.
  void move_inside(Vector<Scalar, Dim>& x) const {
    if (box == nullptr) return;
    validate(*box, x.size());
    clamp(x, *box);
  }
};

/// Stands between a solver and the user's function. It alone counts calls, enforces budgets,
/// remembers the best point and recognises non-finite values. Once the run has finished, no further
/// call reaches the function.
template <Real Scalar, int Dim>
class Evaluator {
 public:
  Evaluator(const Task<Scalar, Dim>& task, const Stop<Scalar>& stop, const Vector<Scalar, Dim>& x0,
            std::string_view method)
      : task_(task),
        stop_(with_backstop(stop, 100'000 + 1000 * x0.size())),
        deadline_(stop.time_limit),
        best_gradient_(x0) {
    result_.x = x0;
    result_.method = method;
  }

  /// Fills in the point from its x. False if the run has finished, before the call or through it.
  bool evaluate(Point<Scalar, Dim>& point, const Violation<Scalar>& violation = {}) {
    if (result_.evaluations >= stop_.max_evaluations) finish(Status::evaluation_limit);
    if (result_.evaluations > 0 && deadline_.passed()) finish(Status::time_limit);
    if (finished_) return false;
    if (!std::isfinite(dot(point.x, point.x)) && !std::isfinite(safe_norm(point.x))) {
      point.value = point.gradient_norm = not_a_number<Scalar>;
      return true;
    }
    if (!recall(point)) call(point);
    remember(point, violation);
    return !finished_;
  }

  /// Evaluates the first point. False if the run ends there.
  bool start(Point<Scalar, Dim>& point) { return evaluate(point) && !stops_at(point); }

  /// Ends the run at a point that is not finite or is stationary. True if the run has finished.
  bool stops_at(const Point<Scalar, Dim>& point) {
    if (!point.finite()) finish(Status::not_finite);
    if (!finished_ && is_stationary(point, task_.box, stop_.gradient_tolerance)) {
      converge(point, Evidence::small_gradient, projected_gradient_norm(point, task_.box));
    }
    return finished_;
  }

  /// Records the length of this iteration's move.
  void note_move(Scalar distance) { step_ = distance; }

  /// The same where a short move ends the run. True if the run has finished.
  bool stops_after_move(Scalar distance) {
    note_move(distance);
    if (distance < stop_.step_tolerance) finish(Status::step_below_tolerance);
    return finished_;
  }

  /// Shows the last iteration to the observer, and starts another if the budgets allow.
  bool next_iteration() {
    if (report() == Action::stop) finish(Status::interrupted);
    if (result_.iterations >= stop_.max_iterations) finish(Status::iteration_limit);
    if (result_.evaluations >= stop_.max_evaluations) finish(Status::evaluation_limit);
    if (deadline_.passed()) finish(Status::time_limit);
    if (finished_) return false;
    ++result_.iterations;
    step_ = 0;
    return true;
  }

  /// The first reason given stands.
  void finish(Status status, Evidence evidence = Evidence::none,
              Scalar measure = not_a_number<Scalar>) {
    if (finished_) return;
    finished_ = true;
    const bool doubts_stand = has_doubts() && gain() - gain_at_doubt_ < gain_at_doubt_ / 1000;
    result_.status =
        status == Status::stalled && doubts_stand ? Status::inconsistent_gradient : status;
    result_.evidence = evidence;
    result_.measure = measure;
  }

  /// Claims convergence on evidence from a point. Evidence from a point that is worse than the best
  /// one says nothing about the answer, and the run has then only stalled.
  void converge(const Point<Scalar, Dim>& point, Evidence evidence, Scalar measure) {
    if (point.value - best_ > noise(point)) return finish(Status::stalled);
    finish(Status::converged, evidence, measure);
  }

  /// The difference in value below which rounding may be the cause.
  [[nodiscard]] Scalar noise(const Point<Scalar, Dim>& point) const {
    return 16 * epsilon<Scalar> * (scale() + std::abs(point.value)) + roughness;
  }

  [[nodiscard]] Scalar scale() const { return scale_of_values(first_, best_); }
  [[nodiscard]] Scalar fine_scale() const {
    return fine_scale_of_values(first_, best_, result_.x.size());
  }
  [[nodiscard]] Scalar gain() const { return first_ - best_; }
  /// The gain counts from the best value on. Returns what it was, which add_gain() can put back.
  Scalar forget_gain() { return std::exchange(first_, best_) - best_; }
  void add_gain(Scalar gain) { first_ += gain; }

  /// Notes a step over which f rose by `rise`, and its tangents at the two ends fell by these.
  void note_step(Scalar rise, Scalar first_fall, Scalar last_fall, Scalar noise) {
    const Scalar margin = std::abs(rise) / 100 + 1000 * noise;
    is_nonconvex_ = is_nonconvex_ || rise < -first_fall - margin || rise > margin - last_fall;
  }

  /// Call when the values contradict the slopes. An oracle that has led to a gain may be only
  /// inexact, and gets one more chance: true if this is it.
  bool begins_to_doubt() {
    if (has_doubts() || !(gain() > 1000 * epsilon<Scalar> * scale())) return false;
    gain_at_doubt_ = gain();
    return true;
  }
  [[nodiscard]] bool has_doubts() const { return gain_at_doubt_ > 0; }

  void note_nonconvex() { is_nonconvex_ = true; }

  /// Whether the caller says that f is convex.
  [[nodiscard]] bool is_convex() const { return task_.convex; }

  /// Whether a step has shown that f is not convex, or that is presumed.
  [[nodiscard]] bool is_nonconvex() const {
    return (is_nonconvex_ || presumes_nonconvex) && !task_.convex;
  }

  /// Notes a point where f may not be called. Until f has been, the best point is the nearest such.
  void note_outside(const Vector<Scalar, Dim>& x, Scalar violation) {
    if (result_.evaluations > 0 || (result_.violation > 0 && !(violation < result_.violation)))
      return;
    result_.x = x;
    result_.violation = violation;
  }

  [[nodiscard]] bool has_value() const { return result_.evaluations > 0; }
  [[nodiscard]] bool has_feasible_point() const { return feasible_; }
  [[nodiscard]] bool has_calls_left(std::int64_t calls) const {
    return !finished_ && stop_.max_evaluations - result_.evaluations >= calls;
  }

  [[nodiscard]] bool finished() const { return finished_; }
  [[nodiscard]] Scalar best_value() const { return best_; }
  [[nodiscard]] const Vector<Scalar, Dim>& best_x() const { return result_.x; }
  [[nodiscard]] const Vector<Scalar, Dim>& best_gradient() const { return best_gradient_; }
  [[nodiscard]] std::int64_t iterations() const { return result_.iterations; }
  [[nodiscard]] const Stop<Scalar>& stop() const { return stop_; }
  DilationCounters& dilation_counters() { return result_.dilation; }

  /// The entries of g that have been zero in every call.
  [[nodiscard]] const Indexed<Index>& silent() const { return silent_; }
  void rename(std::string_view method) { result_.method = method; }
  void blame(Index entry) { result_.wrong_entry = entry; }
  void hear(const Vector<Scalar, Dim>& gradient) {
    std::erase_if(silent_, [&](Index i) { return std::abs(gradient[i]) > 0; });
  }

  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

  /// Makes a plane at the best point the result's certificate, if it is the run's evidence or
  /// proves more than those before.
  void offer(const Minorant<Scalar, Dim>& plane, bool is_evidence) {
    if (task_.convex && task_.box != nullptr) bound_ = std::max(bound_, plane.least(*task_.box));
    const Certificate<Scalar> offered = plane.certify(best_, task_.box);
    const Scalar fall = offered.slack + offered.slope * std::max(Scalar{1}, safe_norm(plane.x));
    if (!is_evidence && !(fall < certified_fall_)) return;
    certified_fall_ = is_evidence ? 0 : fall;
    result_.certificate = offered;
    size_multipliers();
    auto& [inequalities, equalities, linear, nonlinear, domain, bounds] = result_.multipliers;
    for (Index i = 0; i < bounds.size(); ++i)
      bounds[i] = plane.left(task_.box, i) - plane.gradient[i];
    const Scalar* pulls = plane.pulls;
    for (Vector<Scalar>* group : {&inequalities, &equalities, &linear, &nonlinear, &domain}) {
      for (Index k = 0; pulls != nullptr && k < group->size(); ++k) (*group)[k] = *pulls++;
    }
  }

  Result<Scalar, Dim> result() {
    report();
    if (!(certified_fall_ < infinity<Scalar>)) size_multipliers();
    if (std::isfinite(best_) && std::isfinite(safe_norm(best_gradient_))) {
      const Scalar rounding =
          16 * (epsilon<Scalar> * std::abs(best_) + rounding_of_value(result_.x, best_gradient_));
      offer({result_.x, best_ - rounding, best_gradient_.data()}, false);
    }
    if (feasible_ && std::isfinite(bound_) && result_.status != Status::inconsistent_gradient) {
      result_.evidence = Evidence::proven_gap;
      result_.measure = std::max(best_ - bound_, Scalar{0});
    }
    return std::move(result_);
  }

  /// Runs checks whose probes must gain more than `margin` to replace the best point. Otherwise the
  /// later of equal values wins, since it comes from a method that knows more.
  template <std::invocable Checks>
  auto probing(Checks checks, Scalar margin = 0) {
    const auto outer = std::exchange(margin_, margin);
    const auto outcome = checks();
    margin_ = outer;
    return outcome;
  }

  bool presumes_nonconvex = false;
  /// Whether a return to the best point, as at a restart, is answered without a call.
  bool recalls_best = false;
  /// Rounding error in f beyond the usual, once a method has met it.
  Scalar roughness = 0;

 private:
  void size_multipliers() {
    auto& [inequalities, equalities, linear, nonlinear, domain, bounds] = result_.multipliers;
    if (task_.box != nullptr) bounds.setZero(result_.x.size());
    if (task_.constraints == nullptr) return;
    inequalities.setZero(std::ssize(task_.constraints->inequalities));
    equalities.setZero(std::ssize(task_.constraints->equalities));
    linear.setZero(task_.constraints->linear.lower.size());
    nonlinear.setZero(task_.constraints->nonlinear.lower.size());
    domain.setZero(std::ssize(task_.constraints->domain));
  }

  /// Only a few times in a row, so that a budget of calls still ends any loop.
  bool recall(Point<Scalar, Dim>& point) {
    const Scalar* x = point.x.data();
    const bool is_known = recalls_best && has_value() && recalled_ < 4 &&
                          std::equal(x, x + point.x.size(), result_.x.data());
    recalled_ = is_known ? recalled_ + 1 : 0;
    if (!is_known) return false;
    point.value = best_;
    copy_to(point.gradient, best_gradient_);
    point.gradient_norm = safe_norm(point.gradient);
    return true;
  }

  void call(Point<Scalar, Dim>& point) {
    // An entry that the function never writes then shows at once, and cannot pass for a zero.
    if (result_.evaluations == 0) point.gradient.setConstant(not_a_number<Scalar>);
    ++result_.evaluations;
    point.value = task_.sign * task_.oracle(point.x, point.gradient);
    require_size(point.gradient.size(), point.x.size(), "the function's subgradient g");
    if (task_.sign < 0) set_entries(point.gradient, [&](Index i) { return -point.gradient[i]; });
    point.gradient_norm = safe_norm(point.gradient);
    if (!std::isfinite(point.gradient_norm) && task_.box != nullptr) temper_at_bounds(point);
    for (Index i = 0; result_.evaluations == 1 && i < point.x.size(); ++i) {
      if (point.gradient[i] == 0) silent_.push_back(i);
    }
    hear(point.gradient);
  }

  /// An infinite slope against a bound, as a root has at 0, says no more than a steep one.
  void temper_at_bounds(Point<Scalar, Dim>& point) const {
    const Scalar steep = std::isnormal(latest_gradient_norm_) ? latest_gradient_norm_ : 1;
    for (Index i = 0; i < point.x.size(); ++i) {
      Scalar& g = point.gradient[i];
      if (std::isinf(g) && is_blocked(point.x[i], g, task_.box->lower[i], task_.box->upper[i]))
        g = std::copysign(steep, g);
    }
    point.gradient_norm = safe_norm(point.gradient);
  }

  /// A feasible point beats any other. Among the feasible the value decides, less what it owes to
  /// the tolerance, and among the others the violation.
  void remember(const Point<Scalar, Dim>& point, const Violation<Scalar>& violation) {
    latest_value_ = point.value;
    latest_gradient_norm_ = point.gradient_norm;
    const bool first = result_.evaluations == 1;
    if (first) {
      first_ = point.value;
    } else if (violation.tolerated) {
      if (point.value == -infinity<Scalar>) finish(Status::unbounded);
      const Scalar rank = point.value + violation.worth;
      if (!std::isfinite(point.value) ||
          (feasible_ && (margin_ ? rank >= rank_ - *margin_ : rank > rank_)))
        return;
    } else if (feasible_ || !std::isfinite(point.value) || violation.amount >= result_.violation) {
      return;
    }
    feasible_ = violation.tolerated && std::isfinite(point.value);
    best_ = point.value;
    rank_ = point.value + violation.worth;
    copy_to(result_.x, point.x);
    copy_to(best_gradient_, point.gradient);
    result_.value = task_.sign * point.value;
    result_.violation = violation.amount;
    if (feasible_ && stop_.target_value && best_ <= task_.sign * *stop_.target_value) {
      finish(Status::target_reached);
    }
  }

  Action report() {
    if (!task_.observer || reported_ == result_.iterations) return Action::proceed;
    reported_ = result_.iterations;
    return task_.observer({.iteration = result_.iterations,
                           .evaluations = result_.evaluations,
                           .seconds = deadline_.elapsed(),
                           .x = result_.x,
                           .value = result_.value,
                           .latest_value = task_.sign * latest_value_,
                           .gradient_norm = latest_gradient_norm_,
                           .step = step_});
  }

  Task<Scalar, Dim> task_;
  Stop<Scalar> stop_;
  Deadline deadline_;
  Result<Scalar, Dim> result_;
  Vector<Scalar, Dim> best_gradient_;
  Indexed<Index> silent_;
  Scalar best_ = infinity<Scalar>;
  Scalar rank_ = infinity<Scalar>;    // of the best point
  Scalar bound_ = -infinity<Scalar>;  // proven for a convex problem
  std::optional<Scalar> margin_;
  Scalar certified_fall_ = infinity<Scalar>;
  Scalar first_ = 0;
  Scalar gain_at_doubt_ = 0;
  Scalar latest_value_ = 0;
  Scalar latest_gradient_norm_ = 0;
  Scalar step_ = 0;
  std::int64_t reported_ = 0;
  int recalled_ = 0;
  bool is_nonconvex_ = false;
  bool feasible_ = false;
  bool finished_ = false;
};

}  // namespace ravine::detail
