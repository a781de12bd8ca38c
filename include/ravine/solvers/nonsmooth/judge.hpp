#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/core/stationarity.hpp>
#include <ravine/line_search/kink.hpp>
#include <ravine/line_search/lookout.hpp>
#include <ravine/line_search/twins.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>

namespace ravine::detail {

template <Real Scalar>
struct Verdict {
  Status status;
  Evidence evidence = Evidence::none;
  Scalar measure = not_a_number<Scalar>;
};

/// Decides whether a self-tuning method may claim convergence: on a certificate where the cuts are
/// kept, and otherwise on a small gradient. `stalled` means that there is no evidence yet.
template <Real Scalar, int Dim>
class Judge {
 public:
  /// `probe` is scratch.
  Judge(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& probe, Scalar accuracy)
      : f_(&f), probe_(&probe), accuracy_(accuracy) {}

  [[nodiscard]] Scalar accuracy() const { return accuracy_; }

  /// Values closer than this count as the same.
  [[nodiscard]] Scalar tolerance(const Point<Scalar, Dim>& point) const {
    return accuracy_ * f_->scale() + 4 * f_->noise(point);
  }

  /// Whether a step that promised this much is too fine to matter. Short steps above the best value
  /// are a collapse, from which the method may yet recover.
  [[nodiscard]] bool is_fine(const Point<Scalar, Dim>& point, Scalar promise) const {
    return promise <= polish_of(accuracy_) * f_->fine_scale() + f_->resolution(point) &&
           point.value <= f_->best_value() + tolerance(point);
  }

  /// Whether such a step gains nothing that counts, though the point is worse than the best.
  [[nodiscard]] bool is_idle(const Point<Scalar, Dim>& point, Scalar promise) const {
    return promise <= tolerance(point) && point.value > f_->best_value() + tolerance(point);
  }

  /// The fall that speaks against a claim.
  [[nodiscard]] Scalar least_fall() const {
    return std::max(accuracy_, std::sqrt(epsilon<Scalar>)) * f_->scale() + 4 * f_->best_noise();
  }

  /// Whether it is worth asking for a verdict once the steps are fine.
  [[nodiscard]] bool may_end(const Point<Scalar, Dim>& point) const {
    return f_->certifier() != nullptr || has_small_gradient(point);
  }

  /// The gain that counts as progress. A method that cannot certify a kink could otherwise crawl
  /// along one for ever.
  [[nodiscard]] Scalar least_gain(Scalar otherwise) const {
    return f_->certifier() != nullptr ? otherwise : std::max(otherwise, accuracy_ * f_->scale());
  }

  /// The fall that a certificate may allow while the steps still gain. With few variables more
  /// digits cost few calls, and so it asks for up to five.
  [[nodiscard]] Scalar wanted() const {
    const Scalar size = std::min(static_cast<Scalar>(probe_->x.size()) / 50, Scalar{1});
    return size * size * size * accuracy_ * f_->fine_scale();
  }

  /// During a pass: whether there is a certificate. `own_fall` is that of the method's own.
  bool is_certain(Scalar own_fall) {
    if (f_->certifier() == nullptr) {
      own_fall_ = own_fall;
      return certain_ = own_fall <= accuracy_ * f_->scale() + 4 * f_->best_noise() &&
                        f_->best_is_feasible();
    }
    certain_ = false;
    return f_->best_is_feasible() && f_->certifier()->is_ripe(wanted()) && finds_certificate();
  }

  /// Looks for one now. If true, conclude() must follow.
  bool finds_certificate() { return certain_ = proves(wanted()); }

  /// After a pass that ended at this point.
  Verdict<Scalar> conclude(const Point<Scalar, Dim>& point) {
    const bool certain = std::exchange(certain_, false);
    if (f_->certifier() == nullptr && certain) {
      return confirm({Status::converged, Evidence::certificate, own_fall_ / f_->scale()},
                     [](Index /*i*/) { return not_a_number<Scalar>; });
    }
    if (f_->certifier() == nullptr) {
      if (!is_fine(point, 0) || !has_small_gradient(point)) return {Status::stalled};
      const Scalar least = least_fall();
      const auto is_kink = [&] { return lies_on_kink(*f_, point, *probe_, f_->units(), least); };
      if (f_->run().probing(is_kink, least)) {
        f_->kink_slope = projected_gradient_norm(point, f_->bounds());
        return {Status::stalled};
      }
      if (f_->best_value() < point.value - least_fall()) return {Status::stalled};
      return confirm({Status::converged, Evidence::small_gradient,
                      projected_gradient_norm(point, f_->bounds())},
                     [&](Index i) { return point.gradient[i]; });
    }
    // Only now that the steps can gain no more does rounding excuse anything.
    const Scalar wanted = (accuracy_ + 16 * epsilon<Scalar>)*f_->scale();
    const Scalar noise =
        f_->certifier()->noise_near(f_->best_value(), wanted + 10'000 * f_->best_noise());
    if (!certain && !proves(wanted + 2 * noise) &&
        !(noise > wanted / 4 && proves(wanted + 10 * noise)))
      return {Status::stalled};
    const Scalar fall = f_->certifier()->fall();
    // In a convex f, a dead derivative is rounding, and would lead the search astray.
    const bool trusted = f_->run().is_nonconvex();
    const bool is_level = is_level_at_best();
    return confirm({Status::converged, Evidence::certificate, fall > 0 ? fall / f_->scale() : 0},
                   [&](Index i) {
                     const Slope slope = f_->certifier()->slope(i);
                     if (is_level || f_->units().is_small(i)) return f_->run().best_gradient()[i];
                     if (slope == Slope::clear) return not_a_number<Scalar>;
                     return trusted || slope == Slope::faint ? f_->run().best_gradient()[i] : 0;
                   });
  }

  /// After a call that ended the search.
  Verdict<Scalar> stopped() {
    if (!f_->arrived()) return {Status::stalled};  // the evaluator's own status stands
    // The best point may be another one, as good but with a slope.
    const bool asks = !f_->has_terms() && f_->run().stop().gradient_tolerance == 0;
    return confirm({Status::converged, Evidence::small_gradient, f_->stationarity()},
                   [&](Index i) { return asks ? f_->run().best_gradient()[i] : 0; });
  }

  /// Whether the last claim failed on a plateau.
  bool on_plateau = false;

 private:
  [[nodiscard]] bool has_small_gradient(const Point<Scalar, Dim>& point) const {
    return 100 * projected_gradient_norm(point, f_->bounds()) <= f_->kink_slope &&
           f_->units().possible_fall(point) <= std::sqrt(accuracy_) * f_->scale();
  }

  /// Whether the best point has a small gradient of its own. It may then lie on a tail, though the
  /// cuts behind it slope.
  bool is_level_at_best() {
    if (f_->has_terms()) return false;
    copy_to(probe_->x, f_->run().best_x());
    copy_to(probe_->gradient, f_->run().best_gradient());
    return f_->units().possible_fall(*probe_) <= std::sqrt(accuracy_) * f_->scale();
  }

  bool proves(Scalar tolerance) {
    const auto call = [this](const Vector<Scalar, Dim>& y) {
      copy_to(probe_->x, y);
      f_->run().probing([this] { return f_->evaluate(*probe_); });
      return !f_->run().finished();
    };
    return f_->certifier()->proves(f_->best_x(), f_->best_value(), tolerance,
                                   typename Certifier<Scalar, Dim>::Call(call));
  }

  /// Looks around before a claim. `doubt(i)` is a variable's derivative, or NaN if it is not in
  /// doubt.
  template <std::invocable<Index> Doubt>
  Verdict<Scalar> confirm(const Verdict<Scalar>& verdict, Doubt doubt) {
    if (f_->calls() <= 1 || !f_->is_objective()) return verdict;
    const bool is_sure = f_->is_convex() && verdict.evidence == Evidence::certificate;
    Point<Scalar, Dim> base(f_->has_terms() ? f_->best_x() : f_->run().best_x());  // ties part them
    base.value = f_->best_value();
    for (Index i = 0; i < base.x.size(); ++i)
      base.gradient[i] = is_sure ? not_a_number<Scalar> : doubt(i);
    return look_around(base, verdict);
  }

  Verdict<Scalar> look_around(const Point<Scalar, Dim>& base, const Verdict<Scalar>& verdict) {
    Lookout<Scalar, Dim> lookout(f_->run(), f_->units());
    const auto call = [this](Point<Scalar, Dim>& point) { f_->evaluate(point); };
    const Sight sight =
        lookout.look(base, least_fall(), typename Lookout<Scalar, Dim>::Call(call), *probe_);
    if (sight == Sight::wrong_entry) return {Status::inconsistent_gradient};
    on_plateau = sight == Sight::plateau;
    if (sight == Sight::nothing && verdict.evidence == Evidence::small_gradient) {
      Twins twins(f_->units());
      const auto is_saddle = [&] { return twins.hide_lower_point(*f_, *probe_); };
      if (twins.find(base) && f_->run().probing(is_saddle)) return {Status::stalled};
    }
    return sight == Sight::nothing && !f_->run().finished() ? verdict
                                                            : Verdict<Scalar>{Status::stalled};
  }

  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* probe_;
  Scalar accuracy_;
  Scalar own_fall_ = 0;
  bool certain_ = false;
};

}  // namespace ravine::detail
