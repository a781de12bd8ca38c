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
class LimitedMemory final : public Method<Scalar, Dim> {
 public:
  LimitedMemory(const Vector<Scalar, Dim>& x0, Index memory, const Box<Scalar, Dim>* box)
      : pairs_(x0.size(), memory, Model::work_vectors), model_(pairs_, box), trial_(x0) {}

  LimitedMemory(const LimitedMemory&) = delete;
  LimitedMemory& operator=(const LimitedMemory&) = delete;
  ~LimitedMemory() override = default;

  void start(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units) override {
    restart(point, units, units.first_length(point));
  }

  void restart(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units,
               Scalar length) override {
    model_.reset(length / units.slope(point), units);
  }

  void anchor(const Point<Scalar, Dim>& /*point*/) override { pairs_.break_sequence(); }

  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar /*record*/,
                         Scalar horizon) override {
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

  [[nodiscard]] std::int64_t patience() const override { return 100; }

 private:
  using Model = LimitedModel<Scalar, Dim, Bounded>;

  PairMemory<Scalar> pairs_;
  Model model_;
  Point<Scalar, Dim> trial_;
};

}  // namespace ravine::detail
