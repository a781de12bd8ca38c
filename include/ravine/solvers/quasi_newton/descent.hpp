#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/stationarity.hpp>
#include <ravine/line_search/line_search.hpp>
#include <utility>

namespace ravine::detail {

/// What tells one smooth method from another: how it learns the curvature.
template <class M, class Scalar, int Dim>
concept CurvatureModel = requires(M& model, const Point<Scalar, Dim>& point,
                                  const Ray<Scalar, Dim>& ray, const Move<Scalar>& move) {
  { model.is_blank() } -> std::same_as<bool>;
  model.reset(/*the first step over the gradient=*/Scalar{1});
  { model.ray(point) } -> std::same_as<Ray<Scalar, Dim>>;
  model.update(point, point, ray, move);
};

template <class O>
concept SmoothOptions = requires(const O& options) {
  options.line_search;
  options.accuracy;
  options.stop;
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
        origin_(point.x),
        trial_(point.x),
        run_(task, options.stop, point.x, method),
        searcher_(options.line_search, point.x),
        accuracy_(options.accuracy) {}

  Evaluator<Scalar, Dim>& run() { return run_; }

  template <CurvatureModel<Scalar, Dim> Model>
  Result<Scalar, Dim> minimize(Model& model) {
    auto& point = *point_;
    const Scalar limit = horizon(safe_norm(origin_));
    if (run_.start(point) && model.is_blank()) reset(model);
    while (!run_.finished()) {
      const auto ray = model.ray(point);
      if (!model.is_blank()) test_convergence(ray.slope * ray.first_step);
      if (!run_.next_iteration()) break;
      const Scalar unit = safe_norm(ray.direction);
      const auto move = ray.slope > 0 && idle_ < patience
                            ? searcher_.search(run_, point, trial_, ray, limit / unit)
                            : Move<Scalar>{Ending::exhausted};
      if (!move.moved()) {
        recover(model, move.ending);
        continue;
      }
      note_progress();
      model.update(point, trial_, ray, move);
      std::swap(point, trial_);
      travelled_ += move.step * unit;
      if (travelled_ > limit) run_.finish(Status::unbounded);
      if (!run_.stops_at(point)) run_.stops_after_move(move.step * unit);
    }
    return run_.result();
  }

 private:
  /// Iterations in a row that may improve neither the value nor the gradient.
  static constexpr int patience = 30;

  template <class Model>
  void reset(Model& model) {
    const Scalar slope = projected_gradient_norm(*point_, box_);
    Scalar length = size_or_one(point_->x);
    // A start that f can hardly tell from zero says no more about the scale than zero does.
    const bool faint = length * slope < std::sqrt(epsilon<Scalar>) * std::abs(point_->value);
    if (faint && run_.iterations() == 0) length = std::max(length, Scalar{1});
    model.reset(length / slope);
    idle_ = 0;
  }

  void note_progress() {
    ++idle_;
    if (trial_.value < mark_ - run_.noise(trial_)) {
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
  void test_convergence(Scalar promise) {
    const Scalar scale = std::min(run_.scale(), run_.gain());
    if (promise <= polish_of(accuracy_) / 10 * scale) converge_if_stationary(scale);
  }

  void converge_if_stationary(Scalar scale) {
    if (run_.stop().gradient_tolerance > 0) return;
    if (possible_fall(*point_, origin_, box_) > std::sqrt(accuracy_) * scale) return;
    run_.converge(*point_, Evidence::small_gradient, projected_gradient_norm(*point_, box_));
  }

  /// After a failed search: starts the model afresh, unless the last fresh start gained nothing.
  template <class Model>
  void recover(Model& model, Ending ending) {
    if (!is_final(ending)) {
      if (std::exchange(progressed_, false)) return reset(model);
      // A trial that fell less than an inexact gradient promised may yet be the minimum.
      if (run_.best_value() < point_->value - run_.noise(*point_)) {
        trial_.x = run_.best_x();
        run_.start(trial_);
      }
      converge_if_stationary(run_.scale());
    }
    run_.finish(status_after(ending));
  }

  const Box<Scalar, Dim>* box_;
  Point<Scalar, Dim>* point_;
  Vector<Scalar, Dim> origin_;
  Point<Scalar, Dim> trial_;
  Evaluator<Scalar, Dim> run_;
  LineSearcher<Scalar, Dim> searcher_;
  Scalar accuracy_;
  Scalar travelled_ = 0;
  Scalar mark_ = infinity<Scalar>;  // the last value that was a clear gain
  Scalar least_gradient_ = infinity<Scalar>;
  int idle_ = 0;
  bool progressed_ = true;
};

}  // namespace ravine::detail
