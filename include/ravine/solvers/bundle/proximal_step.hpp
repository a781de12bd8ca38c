#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/bundle/cutting_model.hpp>
#include <ravine/solvers/nonsmooth/best_cut.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>
#include <utility>

namespace ravine::detail {

/// The iteration of the proximal bundle method, with Kiwiel's rules for the weight and for noise.
/// `stride` is t, the inverse of the proximal weight.
template <Real Scalar, int Dim>
class ProximalStep final : public Method<Scalar, Dim> {
 public:
  ProximalStep(const Vector<Scalar, Dim>& x0, Index capacity, const Box<Scalar, Dim>* box,
               Scalar accuracy)
      : model_(x0.size(), capacity, box),
        best_(x0.size()),
        trial_(x0),
        accuracy_(accuracy),
        capacity_(capacity) {}

  /// A convex f has no plateau to land on, and a distant cut is as true as a near one.
  void start(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units) override {
    restart(point, units, units.first_length(point, 1));
  }

  void restart(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units,
               Scalar length) override {
    model_.set_shape(units.shape());
    stride_ = length / units.slope(point);
    least_stride_ = 0;
    streak_ = 0;
    anchor(point);
  }

  void anchor(const Point<Scalar, Dim>& point) override { add_cut(point); }

  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& centre, Scalar /*record*/,
                         Scalar horizon) override {
    const Scalar tolerance = accuracy_ * f.scale() + 4 * f.best_noise();
    const Scalar promise = plan(f, centre, tolerance);
    if (best_.fall() <= tolerance) {
      // A cut above the centre shows an error in the oracle, or that f is not convex. Either way
      // the values prove no more than that allows.
      const Scalar fall = std::max(best_.fall(), model_.excess());
      return {fall <= tolerance ? Ending::accepted : Ending::exhausted, infinity<Scalar>, 0, fall};
    }
    if (!(promise > 0)) return {Ending::exhausted};
    const Scalar distance = distance_between(trial_.x, centre.x);
    if (!f.evaluate(trial_)) return {Ending::stopped};
    if (!trial_.finite()) {
      least_stride_ = 0;
      stride_ /= 10;
      return {++blocked_ < 50 ? Ending::cut_short : Ending::exhausted, distance, infinity<Scalar>};
    }
    blocked_ = 0;
    add_cut(trial_);
    const Scalar fall = centre.value - trial_.value;
    if (10 * fall >= promise) {
      after_descent(fall / promise);
      std::swap(centre, trial_);
    } else {
      after_null_step((fall + trial_.gradient.dot(trial_.x - centre.x)) / promise);
    }
    const bool runs_off = fall > 0 && distance > horizon;
    return {runs_off ? Ending::unbounded : Ending::accepted, distance, promise};
  }

  [[nodiscard]] std::int64_t patience() const override { return 200 + 4 * trial_.x.size(); }

  Point<Scalar, Dim>& scratch() override { return trial_; }

  void report(Evaluator<Scalar, Dim>& run, bool is_evidence) override {
    best_.report(run, is_evidence);
  }

 private:
  void add_cut(const Point<Scalar, Dim>& point) {
    model_.add(point, 4 * (epsilon<Scalar> * std::abs(point.value) +
                           rounding_of_value(point.x, point.gradient)));
  }

  /// Finds the next trial, and returns the fall that the model promises there. The step is made
  /// longer while that fall is too small to matter, or is lost in the oracle's errors.
  Scalar plan(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& centre, Scalar tolerance) {
    for (int round = 0; round < 30; ++round, least_stride_ = stride_ *= 4) {
      if (!model_.step(centre, stride_, f.run().deadline(), trial_.x)) return 0;
      const auto& [gradient, error, size] = model_.aggregate();
      const Scalar height = centre.value - error + gradient.dot(f.best_x() - centre.x);
      best_.offer(f, {f.best_x(), height, gradient.data(), 4 * epsilon<Scalar> * size});
      const Scalar promise = error - gradient.dot(trial_.x - centre.x);
      if (best_.fall() <= tolerance || promise > std::max(tolerance / 3, -error)) return promise;
    }
    return 0;
  }

  void after_descent(Scalar ratio) {
    least_stride_ = 0;
    streak_ = std::max(streak_ + 1, 1);
    if (2 * ratio > 1) {
      stride_ /= std::max(2 * (1 - ratio), static_cast<Scalar>(0.1));  // to a parabola's minimum
    } else if (streak_ > 3) {
      stride_ *= 2;
    }
  }

  /// `error` is how far the new cut passes below the centre, in promises. If far, the trial was too
  /// distant to say much about the centre. So it was if a whole bundle of such steps did not help.
  void after_null_step(Scalar error) {
    streak_ = std::min(streak_ - 1, -1);
    if (-streak_ <= capacity_ && (streak_ == -1 || error < 3)) return;
    stride_ = std::max(stride_ / 2, least_stride_);
    streak_ = -1;
  }

  CuttingModel<Scalar, Dim> model_;
  BestCut<Scalar, Dim> best_;
  Point<Scalar, Dim> trial_;
  Scalar accuracy_;
  Index capacity_;
  Scalar stride_ = 0;
  Scalar least_stride_ = 0;  // until the centre moves, or the method could cycle
  int streak_ = 0;           // steps in a row that moved the centre, or if negative did not
  int blocked_ = 0;          // calls in a row that were not finite
};

}  // namespace ravine::detail
