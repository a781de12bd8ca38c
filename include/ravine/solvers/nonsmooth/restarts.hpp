#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <ravine/core/evaluator.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/line_search/own_size.hpp>
#include <ravine/solvers/nonsmooth/judge.hpp>
#include <ravine/solvers/nonsmooth/method.hpp>
#include <ravine/solvers/nonsmooth/opening.hpp>
#include <utility>

namespace ravine::detail {

/// Counts the iterations in a row of which something holds.
struct Streak {
  Index extend(bool holds) { return length = holds ? length + 1 : 0; }

  Index length = 0;
};

/// Notices a whole period in which the record did not improve and the steps did not shrink.
template <Real Scalar>
class StagnationWatch {
 public:
  template <std::invocable Gain>
  bool stagnates(std::int64_t period, Scalar record, Scalar promise, Gain least_gain) {
    promised_ += promise;
    count_ = period == unlimited ? 0 : count_ + 1;
    if (count_ < period) return false;
    count_ = 0;
    const bool idle = !(record < record_ - least_gain()) && !(promised_ < promised_before_ / 2);
    record_ = record;
    promised_before_ = std::exchange(promised_, 0);
    return idle;
  }

 private:
  std::int64_t count_ = 0;
  Scalar record_ = infinity<Scalar>;
  Scalar promised_ = 0;
  Scalar promised_before_ = infinity<Scalar>;
};

/// Runs a method in passes until the judge finds evidence. A pass also ends when its steps no
/// longer matter, which proves nothing, since a degenerate metric or a collapsed step looks the
/// same. The next pass then starts afresh from the best point with long steps.
template <Real Scalar, int Dim>
class Restarts {
 public:
  Restarts(Method<Scalar, Dim>& method, Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point,
           Scalar accuracy)
      : method_(&method), f_(&f), point_(&point), judge_(f, method.scratch(), accuracy) {}

  Method<Scalar, Dim>& method() { return *method_; }
  Merit<Scalar, Dim>& merit() { return *f_; }
  Point<Scalar, Dim>& point() { return *point_; }
  [[nodiscard]] Scalar accuracy() const { return judge_.accuracy(); }

  /// Minimises from the point, which must have been evaluated.
  Verdict<Scalar> search() {
    if (f_->run().finished()) return {Status::stalled};
    if (!point_->finite()) return {Status::not_finite};
    if (f_->arrived()) {
      const Verdict<Scalar> verdict = stopped();
      return verdict.status != Status::stalled || f_->run().finished()
                 ? verdict
                 : search_from(f_->best_x(), static_cast<Scalar>(1e-3));
    }
    measure_variables();
    f_->units().choose(*point_);
    const bool may_open = method_->wants_opening() && !point_->surrogate;
    // With few variables, a cold start learns f in as few calls as level steps would take. So
    // the first line search decides, unless a frame shows that the start is warm.
    if (may_open && (point_->x.size() >= 20 || f_->frame != nullptr)) return open();
    method_->start(*point_, f_->units());
    return minimize(may_open);
  }

  /// Goes on from an answer that lacks digits, as if the run had started there. If that earns no
  /// verdict, the whole gain counts again.
  Verdict<Scalar> refine(Verdict<Scalar> verdict) {
    constexpr auto share = static_cast<Scalar>(1e-3);
    Scalar gain = 0;
    for (int round = 0; round < most_refinements && lacks_digits(verdict); ++round) {
      gain += f_->forget_gain();
      if (!restart(f_->best_x(), share)) return stopped();
      f_->reset_record();  // whose noise was measured before the variables were
      verdict = f_->evaluate(*point_) ? minimize() : stopped();
      const bool has_failed = verdict.status == Status::stalled || is_loose(verdict);
      if (!has_failed || f_->run().finished() || judge_.on_plateau) continue;
      f_->add_gain(gain);
      verdict = judge_.conclude(*point_);
      break;
    }
    // In a valley along which a factor goes to zero, the walls grow so steep as to feign rounding.
    const bool is_feigned = is_loose(verdict) && f_->run().is_nonconvex() && best_has_own_digits();
    return is_feigned ? Verdict<Scalar>{Status::stalled} : verdict;
  }

  /// Minimises afresh from x, with steps of this share of the problem's size.
  Verdict<Scalar> search_from(const Vector<Scalar, Dim>& x, Scalar share) {
    if (!restart(x, share)) return stopped();
    return point_->finite() ? minimize() : Verdict<Scalar>{Status::not_finite};
  }

  /// The verdict on a point that another method found.
  Verdict<Scalar> judge_point() {
    f_->reset_record();
    return f_->evaluate(*point_) ? judge_.conclude(*point_) : stopped();
  }

  Verdict<Scalar> stopped() { return judge_.stopped(); }

  /// Ends the run, and gives it the best certificate that there is.
  void finish(const Verdict<Scalar>& verdict) {
    auto& run = f_->run();
    if (verdict.status != Status::unbounded && run.has_calls_left(3)) f_->land_on_bounds(*point_);
    run.finish(verdict.status, verdict.evidence, verdict.measure);
    if (!f_->is_objective()) return;
    const bool is_evidence = verdict.evidence == Evidence::certificate;
    if (f_->certifier() == nullptr) return method_->report(run, is_evidence);
    // A step costs several iterations, so this adds a small share to the run's time, or some
    // microseconds.
    const std::int64_t steps =
        5 + run.iterations() / 10 + 5000 / (1 + point_->x.size() * point_->x.size());
    if (!is_evidence) f_->certifier()->settle(f_->best_x(), f_->best_value(), steps);
    f_->certifier()->report(is_evidence);
  }

 private:
  /// Bundle steps from the point, and then the method unless they have earned a verdict.
  Verdict<Scalar> open() {
    std::optional<Verdict<Scalar>> verdict;
    {
      Opening opening(*f_, judge_, *point_, method_->scratch());
      verdict = opening.play();
      if (opening.lead().length > 0) verdict = follow(opening.lead());
    }
    method_->start(*point_, f_->units());  // also for a later run, if this one is over
    return verdict ? *verdict : minimize();
  }

  Verdict<Scalar> open_at_best() {
    copy_to(point_->x, f_->best_x());
    return f_->evaluate(*point_) ? open() : stopped();
  }

  /// Lets the method take over from the opening. It may come upon a stationary point as it does.
  std::optional<Verdict<Scalar>> follow(Lead<Scalar> lead) {
    method_->study(*f_, *point_, lead);
    const Verdict<Scalar> verdict = stopped();
    if (verdict.status == Status::stalled) return std::nullopt;
    return verdict;
  }

  Verdict<Scalar> minimize(bool may_open = false) {
    Scalar last_excess = 0;
    Scalar before = infinity<Scalar>;
    for (int failures = 0;;) {
      const std::optional<Ending> outcome = run_pass(before, std::exchange(may_open, false));
      if (!outcome) return open_at_best();
      const Ending ending = unless_astray(*outcome);
      if (is_final(ending) && ending != Ending::stopped) return {status_after(ending)};
      const Verdict<Scalar> verdict =
          ending == Ending::stopped ? stopped() : judge_.conclude(*point_);
      if (verdict.status != Status::stalled || f_->run().finished() || judge_.on_plateau)
        return verdict;
      const Scalar same = judge_.tolerance(*point_);
      if (before - f_->best_value() > judge_.least_gain(same)) failures = 0;
      before = f_->best_value();
      // A pass that got stuck on its way down goes on from there, for as long as that helps. If it
      // does not, it may have left the basin, and so each new one starts closer.
      const Scalar excess = point_->value - before;
      const bool goes_on = excess > same && excess < last_excess / 2;
      last_excess = goes_on ? excess : infinity<Scalar>;
      if (!goes_on && ++failures > 4) return {status_after(ending)};
      const double share = goes_on ? 1e-6 : std::pow(0.1, 2 + failures);
      if (!restart(goes_on ? point_->x : f_->best_x(), static_cast<Scalar>(share)))
        return stopped();
    }
  }

  /// A method that has diverged uphill also makes moves as long as the horizon, on its way back.
  [[nodiscard]] Ending unless_astray(Ending ending) const {
    const bool is_near =
        epsilon<Scalar> * safe_norm(f_->best_x()) < safe_norm(f_->units().origin()) + 1;
    return ending == Ending::unbounded && is_near ? Ending::exhausted : ending;
  }

  /// A penalty's curvature says nothing of the variables' sizes. The probes bypass the cuts, where
  /// near copies of the start's would mislead the opening.
  void measure_variables() {
    if (!f_->has_terms()) find_small_variables(f_->run(), *point_, method_->scratch(), f_->units());
  }

  /// Whether the certificate leaves the value hardly two digits, though it has more. Its tolerance
  /// then came from a distant start.
  bool lacks_digits(const Verdict<Scalar>& verdict) {
    if (verdict.evidence != Evidence::certificate || f_->certifier() == nullptr ||
        f_->certifier()->fall() <= std::sqrt(std::sqrt(accuracy())) * std::abs(f_->best_value()))
      return false;
    return best_has_own_digits();
  }

  /// Whether a certificate owes most of its slack to rounding.
  [[nodiscard]] bool is_loose(const Verdict<Scalar>& verdict) const {
    return verdict.evidence == Evidence::certificate &&
           verdict.measure > 100 * std::max(accuracy(), std::sqrt(epsilon<Scalar>));
  }

  bool best_has_own_digits() {
    Point<Scalar, Dim> best(f_->run().best_x());
    copy_to(best.gradient, f_->run().best_gradient());
    best.value = f_->run().best_value();
    return has_own_digits(*f_, best, method_->scratch(), f_->units());
  }

  bool restart(const Vector<Scalar, Dim>& x, Scalar share) {
    copy_to(point_->x, x);
    if (!f_->evaluate(*point_)) return false;
    if (!point_->finite()) return true;
    measure_variables();
    f_->units().revise(*point_);
    method_->restart(*point_, f_->units(), share * f_->units().size(point_->x));
    return true;
  }

  /// Iterates until there is a certificate or the steps no longer matter, and then returns
  /// `accepted`. Returns nothing if it `may_open`, and the first line search finds a kink nearby.
  std::optional<Ending> run_pass(Scalar known, bool may_open) {
    constexpr int streak = 10;  // single short steps occur at any stage
    auto& run = f_->run();
    const Scalar limit = horizon(safe_norm(f_->units().origin()));
    Scalar record = std::isfinite(known) ? infinity<Scalar> : point_->value;
    StagnationWatch<Scalar> watch;
    Streak fine;
    Streak unblocked{streak};
    Streak idle;
    // A first pass that starts behind the opening may end in a worse minimum than that found.
    const bool is_behind = !std::isfinite(known) && point_->value > f_->best_value();
    while (run.next_iteration() && refresh()) {
      const auto [ending, distance, promise, fall, crossed_kink] =
          method_->iterate(*f_, *point_, record, limit);
      if (is_final(ending) || ending == Ending::exhausted) return ending;
      if (run.stops_after_move(distance)) break;
      if (runs_off(record, limit)) return Ending::unbounded;
      if (is_warm_start(std::exchange(may_open, false), crossed_kink)) return std::nullopt;
      if (judge_.is_certain(fall)) return Ending::accepted;
      const bool is_fine = fine.extend(judge_.is_fine(*point_, promise)) >= streak;
      const Index since_blocked = unblocked.extend(ending != Ending::cut_short);
      if (is_fine && since_blocked < streak) return Ending::cut_short;
      if (is_fine && judge_.may_end(*point_)) return Ending::accepted;
      if (idle.extend(is_behind && judge_.is_idle(*point_, promise)) > point_->x.size() ||
          watch.stagnates(method_->patience(), record, promise,
                          [&] { return judge_.least_gain(16 * f_->resolution(*point_)); }))
        return Ending::exhausted;
    }
    return Ending::stopped;
  }

  [[nodiscard]] bool is_warm_start(bool is_first_search, bool crossed_kink) const {
    return is_first_search && crossed_kink && f_->units().is_near_start(point_->x);
  }

  /// Updates the pass's record. True if the point sets it, lies beyond the limit, and is below the
  /// run's start.
  bool runs_off(Scalar& record, Scalar limit) const {
    if (!point_->surrogate) record = std::min(record, point_->value);
    return record == point_->value && f_->has_fallen_to(record) && safe_norm(point_->x) > limit;
  }

  /// Lets the box adapt its weights.
  bool refresh() {
    if (!f_->retune()) return true;
    if (!f_->evaluate(*point_)) return false;
    method_->anchor(*point_);
    return true;
  }

  Method<Scalar, Dim>* method_;
  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* point_;
  Judge<Scalar, Dim> judge_;
};

}  // namespace ravine::detail
