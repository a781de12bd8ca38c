#pragma once

#include <algorithm>
#include <cstdint>
#include <ravine/core/stationarity.hpp>
#include <ravine/line_search/weak_wolfe.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>
#include <ravine/solvers/quasi_newton/limited_model.hpp>
#include <utility>

namespace ravine::detail {

/// The iteration of L-BFGS(-B) with a weak Wolfe search, for nonsmooth functions of many variables.
template <Real Scalar, int Dim, bool Bounded>
class LimitedMemory {
 public:
  /// The storage gets at least this many columns. `trial` is scratch.
  LimitedMemory(Index n, Index memory, Index columns, const Box<Scalar, Dim>* box,
                Point<Scalar, Dim>& trial)
      : pairs_(n, memory, Model::work_vectors, columns), model_(pairs_, box), trial_(&trial) {}

  LimitedMemory(const LimitedMemory&) = delete;
  LimitedMemory& operator=(const LimitedMemory&) = delete;
  ~LimitedMemory() = default;

  /// Where the pairs are kept. After another use of it, call restart().
  History<Scalar>& storage() { return pairs_.history(); }

  void restart(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units, Scalar length) {
    model_.reset(length / units.slope(point), units);
    is_fresh_ = true;
  }

  void anchor() { pairs_.break_sequence(); }

  /// If it `may_be_warm`, a start on a kink ends the search at once, and the stride says so.
  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar horizon,
                         bool may_be_warm) {
    auto& trial = *trial_;
    const auto ray = model_.ray(point);
    if (!(ray.slope > 0)) return {Ending::exhausted};
    const Scalar unit = safe_norm(ray.direction);
    const auto move = weak_wolfe(f, point, trial, ray, horizon / unit, may_be_warm && is_fresh_);
    if (move.crossed_kink) return {.ending = move.ending, .crossed_kink = true};
    if (std::exchange(is_fresh_, false) && move.ending == Ending::exhausted) {
      // From a kink no step along one subgradient need descend, so the first may rise to leave it.
      ray.place(point.x, 1, trial.x);
      if (!f.evaluate(trial)) return {Ending::stopped};
      if (!trial.finite()) return {Ending::exhausted};
      std::swap(point, trial);
      return {Ending::accepted, unit, ray.slope};
    }
    if (move.moved()) {
      // On a parabola, the fall is the step times the mean of the two slopes.
      const Scalar miss = 2 * (point.value - trial.value) / move.step - ray.slope - move.slope;
      met_kink_ = std::abs(miss) > (ray.slope - move.slope) / 50 +
                                       100 * epsilon<Scalar> * std::abs(point.value) / move.step;
      // A step across a kink looks like infinite curvature. If the scale followed it at once, the
      // steps would collapse in all the directions that the pairs do not cover.
      const Scalar least = model_.is_blank() ? 0 : static_cast<Scalar>(0.95) * pairs_.scale();
      model_.update(point, trial, ray, move);
      pairs_.set_scale(std::max(pairs_.scale(), least));
      std::swap(point, trial);
    }
    return {move.ending, move.step * unit, move.step * ray.slope};
  }

  /// Whether the last step seemed to cross one.
  [[nodiscard]] bool met_kink() const { return met_kink_; }

 private:
  using Model = LimitedModel<Scalar, Dim, Bounded>;

  PairMemory<Scalar> pairs_;
  Model model_;
  Point<Scalar, Dim>* trial_;
  bool met_kink_ = false;
  bool is_fresh_ = false;  // no step has been tried since the restart
};

}  // namespace ravine::detail
