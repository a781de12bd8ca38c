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
  LimitedMemory(const Vector<Scalar, Dim>& x0, Index memory, const Box<Scalar, Dim>* box)
      : pairs_(x0.size(), memory, Model::work_vectors),
        model_(pairs_, box),
        trial_(x0),
        box_(box) {}

  LimitedMemory(const LimitedMemory&) = delete;
  LimitedMemory& operator=(const LimitedMemory&) = delete;
  ~LimitedMemory() = default;

  void anchor(const Point<Scalar, Dim>& point) { restart(point, size_or_one(point.x)); }

  void restart(const Point<Scalar, Dim>& point, Scalar radius) {
    model_.reset(radius / projected_gradient_norm(point, box_));
  }

  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar /*record*/,
                         Scalar horizon) {
    const auto ray = model_.ray(point);
    if (!(ray.slope > 0)) return {Ending::exhausted};
    const Scalar unit = safe_norm(ray.direction);
    const auto move = weak_wolfe(f, point, trial_, ray, horizon / unit);
    if (move.moved()) {
      // A step across a kink looks like infinite curvature. If the scale followed it at once, the
      // steps would collapse in all the directions that the pairs do not cover.
      const Scalar least = model_.is_blank() ? 0 : static_cast<Scalar>(0.98) * pairs_.scale();
      model_.update(point, trial_, ray, move);
      pairs_.set_scale(std::max(pairs_.scale(), least));
      std::swap(point, trial_);
    }
    return {move.ending, move.step * unit, move.step * ray.slope};
  }

  [[nodiscard]] std::int64_t patience() const { return 100; }

 private:
  using Model = LimitedModel<Scalar, Dim, Bounded>;

  PairMemory<Scalar> pairs_;
  Model model_;
  Point<Scalar, Dim> trial_;
  const Box<Scalar, Dim>* box_;
};

}  // namespace ravine::detail
