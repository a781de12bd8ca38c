#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/stationarity.hpp>
#include <ravine/core/units.hpp>
#include <ravine/line_search/kink.hpp>
#include <ravine/line_search/line_search.hpp>
#include <ravine/line_search/lookout.hpp>
#include <ravine/line_search/own_size.hpp>
#include <ravine/line_search/twins.hpp>
#include <utility>

namespace ravine::detail {

/// What tells one smooth method from another: how it learns the curvature.
template <class M, class Scalar, int Dim>
concept CurvatureModel = requires(M& model, const Point<Scalar, Dim>& point,
                                  const Ray<Scalar, Dim>& ray, const Move<Scalar>& move,
                                  const Units<Scalar, Dim>& units) {
  { model.is_blank() } -> std::same_as<bool>;
  model.reset(/*the first step over the gradient=*/Scalar{1}, units);
  { model.ray(point) } -> std::same_as<Ray<Scalar, Dim>>;
  model.update(point, point, ray, move);
};

template <class O>
concept SmoothOptions = requires(const O& options) {
  options.line_search;
  options.accuracy;
  options.stop;
  options.typical_size;
  options.first_step;
};

template <SmoothOptions Options>
void validate_smooth(const Options& options) {
  validate(options.line_search);
  validate_accuracy(options.accuracy);
  validate(options.stop);
}

/// The loop of every smooth method, with its test for convergence.
template <Real Scalar, int Dim>
class Descent {
 public:
  template <SmoothOptions Options>
  Descent(const Task<Scalar, Dim>& task, const Options& options, Point<Scalar, Dim>& point,
          std::string_view method)
      : box_(task.box),
        point_(&point),
        units_(point.x, task.box, options.typical_size, options.first_step),
        trial_(point.x),
        run_(task, options.stop, point.x, method),
        lookout_(run_, units_),
        twins_(units_),
        searcher_(options.line_search, point.x),
        accuracy_(options.accuracy) {}

  Evaluator<Scalar, Dim>& run() { return run_; }

  template <CurvatureModel<Scalar, Dim> Model>
  Result<Scalar, Dim> minimize(Model& model) {
    auto& point = *point_;
    const Scalar limit = horizon(safe_norm(point.x));
    if (run_.start(point)) {
      find_small_variables(run_, point, trial_, units_);
      units_.choose(point);
      if (model.is_blank()) reset(model, units_.first_length(point));
    }
    while (!run_.finished()) {
      const auto ray = model.ray(point);
      if (!model.is_blank() && is_settled(ray.slope * ray.first_step)) {
        conclude(model);
        continue;
      }
      if (!run_.next_iteration()) break;
      const Scalar unit = safe_norm(ray.direction);
      const auto move = ray.slope > 0 && idle_ < patience
                            ? searcher_.search(run_, point, trial_, ray, limit / unit)
                            : Move<Scalar>{Ending::exhausted};
      if (!move.moved()) {
        recover(model, move.ending, ray.slope * ray.first_step);
        continue;
      }
      note_progress();
      run_.note_step(trial_.value - point.value, move.step * ray.slope, move.step * move.slope,
                     run_.noise(point));
      model.update(point, trial_, ray, move);
      std::swap(point, trial_);
      travelled_ += move.step * unit;
      if (travelled_ > limit) run_.finish(Status::unbounded);
      if (!point.finite()) run_.finish(Status::not_finite);
      if (is_stationary(point, box_, run_.stop().gradient_tolerance)) conclude(model);
      run_.stops_after_move(move.step * unit);
    }
    return run_.result();
  }

 private:
  using Call = typename Lookout<Scalar, Dim>::Call;

  /// Iterations in a row that may improve neither the value nor the gradient.
  static constexpr int patience = 30;

  template <class Model>
  void reset(Model& model, Scalar length) {
    model.reset(length / units_.slope(*point_), units_);
    idle_ = 0;
  }

  template <class Model>
  void restart(Model& model) {
    find_small_variables(run_, *point_, trial_, units_);
    units_.revise(*point_);
    reset(model, units_.size(point_->x) / 1000);
  }

  void note_progress() {
    ++idle_;
    if (trial_.value < mark_ - 16 * epsilon<Scalar> * run_.fine_scale() - run_.roughness) {
      mark_ = trial_.value;
      least_gradient_ = infinity<Scalar>;
      idle_ = 0;
      progressed_ = true;
    } else if (const Scalar norm = projected_gradient_norm(trial_, box_);
               norm < least_gradient_ / 2) {
      least_gradient_ = norm;
      idle_ = 0;
    }
  }

  /// The model must see nothing left to gain, and the gradient must agree. A caller's own gradient
  /// tolerance replaces this. No more than the gain counts as scale, or a large constant in f would
  /// end the run early.
  [[nodiscard]] bool is_settled(Scalar promise) const {
    // A model is slow to find the floor of a flat valley, so with few variables it gets longer.
    const Scalar digits =
        std::max(share_for_few<Scalar>(point_->x.size()), static_cast<Scalar>(1e-6));
    const Scalar fine = std::min(
        digits * std::abs(run_.best_value()) + (run_.fine_scale() - std::abs(run_.best_value())),
        run_.gain());
    return promise <= polish_of(accuracy_) / 10 * fine &&
           has_small_gradient(std::min(run_.scale(), run_.gain()));
  }

  [[nodiscard]] bool has_small_gradient(Scalar scale) const {
    return run_.stop().gradient_tolerance == 0 &&
           units_.possible_fall(*point_) <= std::sqrt(accuracy_) * scale;
  }

  /// Whether the gradient is small only beside what a distant start has gained. If so, the gain
  /// counts from here on.
  bool forgets_gain() {
    const Point<Scalar, Dim>& point = *point_;
    const Scalar size = std::abs(point.value);
    if (refinements_left_ == 0 || run_.stop().gradient_tolerance > 0 || run_.gain() < 100 * size ||
        rounding_of_value(point.x, point.gradient) <
            std::sqrt(accuracy_) * epsilon<Scalar> * size ||
        !has_own_digits(run_, point, trial_, units_))
      return false;
    --refinements_left_;
    forgotten_gain_ += run_.forget_gain();
    return true;
  }

  /// Claims convergence, unless a look around finds otherwise. From a lower point the run goes on.
  template <class Model>
  void conclude(Model& model) {
    if (forgets_gain()) return resume(model);
    auto& point = *point_;
    const auto call = [this](Point<Scalar, Dim>& probe) { run_.evaluate(probe); };
    const Scalar least =
        std::max(accuracy_, std::sqrt(epsilon<Scalar>)) * run_.scale() + 4 * run_.noise(point);
    const bool is_best = point.value - run_.best_value() <= least;
    const bool looks = run_.stop().gradient_tolerance == 0 && is_best;
    const Sight sight = looks ? lookout_.look(point, least, Call(call), trial_) : Sight::nothing;
    if (looks && sight == Sight::nothing) {
      const bool is_kink =
          run_.probing([&] { return lies_on_kink(run_, point, trial_, units_, least); }, least);
      const bool is_saddle = !is_kink && twins_.find(point) &&
                             run_.probing([this] { return twins_.hide_lower_point(run_, trial_); });
      if (is_saddle || run_.best_value() < point.value - least) return resume(model);
      if (is_kink) return run_.finish(Status::stalled);
    }
    if (sight == Sight::wrong_entry) return run_.finish(Status::inconsistent_gradient);
    if (sight == Sight::plateau) return run_.finish(Status::stalled);
    if (sight == Sight::nothing && is_best) {
      return run_.finish(Status::converged, Evidence::small_gradient,
                         projected_gradient_norm(point, box_));
    }
    if (run_.stop().gradient_tolerance > 0) return run_.finish(Status::stalled);
    resume(model);
  }

  template <class Model>
  void resume(Model& model) {
    go_to_best();
    progressed_ = true;
    restart(model);
  }

  void go_to_best() {
    point_->x = run_.best_x();
    if (run_.evaluate(*point_) && !point_->finite()) run_.finish(Status::not_finite);
  }

  /// After a failed search: starts the model afresh, unless the last fresh start gained nothing.
  template <class Model>
  void recover(Model& model, Ending ending, Scalar promise) {
    if (!is_final(ending)) {
      // A sum of squares is far rougher than its size suggests. The slopes can still lead on.
      const Scalar rough = std::sqrt(epsilon<Scalar>) / 16 * std::abs(point_->value);
      if (run_.roughness < rough / 2 && (model.is_blank() ? !progressed_ : promise < rough)) {
        run_.roughness = rough;
        idle_ = 0;
        return;
      }
      if (std::exchange(progressed_, false)) return restart(model);
      // A trial that fell less than an inexact gradient promised may yet be the minimum.
      if (run_.best_value() < point_->value - run_.noise(*point_)) go_to_best();
      if (forgotten_gain_ > 0) refinements_left_ = 0;  // there were no more digits after all
      run_.add_gain(std::exchange(forgotten_gain_, 0));
      // Where f is far steeper than it is large, rounding x leaves that much of the gradient.
      const bool is_lost =
          std::abs(point_->value) < 100 * rounding_of_value(point_->x, point_->gradient);
      const Scalar steep = std::min(std::sqrt(epsilon<Scalar>) * run_.gain(),
                                    is_lost ? infinity<Scalar> : 1000 * run_.scale());
      if (has_small_gradient(run_.scale() + steep) ||
          is_stationary(*point_, box_, run_.stop().gradient_tolerance))
        return conclude(model);
    }
    run_.finish(status_after(ending));
  }

  const Box<Scalar, Dim>* box_;
  Point<Scalar, Dim>* point_;
  Units<Scalar, Dim> units_;
  Point<Scalar, Dim> trial_;
  Evaluator<Scalar, Dim> run_;
  Lookout<Scalar, Dim> lookout_;
  Twins<Scalar, Dim> twins_;
  LineSearcher<Scalar, Dim> searcher_;
  Scalar accuracy_;
  Scalar travelled_ = 0;
  Scalar mark_ = infinity<Scalar>;  // the last value that was a clear gain
  Scalar least_gradient_ = infinity<Scalar>;
  Scalar forgotten_gain_ = 0;
  int refinements_left_ = most_refinements;
  int idle_ = 0;
  bool progressed_ = true;
};

}  // namespace ravine::detail
