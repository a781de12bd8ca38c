#pragma once

#include <optional>
#include <ravine/core/units.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/line_search/ray.hpp>
#include <ravine/solvers/quasi_newton/bounded_step.hpp>
#include <ravine/solvers/quasi_newton/pair_memory.hpp>

namespace ravine::detail {

inline void validate_memory(int memory) {
  require(memory >= 1 && memory <= 1000, "memory must lie between 1 and 1000", memory);
}

/// The limited-memory quadratic model, in a box or not. `Bounded` is false where no box can be
/// given, which spares the compiler that half.
template <Real Scalar, int Dim, bool Bounded>
class LimitedModel {
 public:
  static constexpr Index work_vectors = Bounded ? BoundedStep<Scalar, Dim>::work_vectors : 1;

  LimitedModel(PairMemory<Scalar>& pairs, const Box<Scalar, Dim>* box) : pairs_(&pairs), box_(box) {
    pairs.break_sequence();
    adopt_units();
  }

  LimitedModel(const LimitedModel&) = delete;
  LimitedModel& operator=(const LimitedModel&) = delete;
  ~LimitedModel() = default;

  [[nodiscard]] bool is_blank() const { return pairs_->size() == 0; }

  /// Forgets the pairs. In these units, the next step is `scale` times the gradient.
  void reset(Scalar scale, const Units<Scalar, Dim>& units) {
    pairs_->clear(scale);
    if (units.is_uniform() && !scaled_) return;
    pairs_->units = units.shape();
    adopt_units();
  }

  Ray<Scalar, Dim> ray(const Point<Scalar, Dim>& point) {
    if (!scaled_) return ray_in_units(point);
    Point<Scalar, Dim>& copy = scaled_->point;
    const Vector<Scalar>& units = pairs_->units;
    for (Index i = 0; i < units.size(); ++i) {
      copy.x[i] = point.x[i] / units[i];
      copy.gradient[i] = point.gradient[i] * units[i];
    }
    const auto inner = ray_in_units(copy);
    for (Index i = 0; i < units.size(); ++i) {  // the copy is spent, and takes the ray
      copy.gradient[i] = inner.direction[i] * units[i];
      if (box_ != nullptr && inner.slope > 0) copy.x[i] = inner.target[i] * units[i];
    }
    return {{copy.gradient.data(), units.size()},
            inner.slope,
            1,
            box_,
            box_ == nullptr ? nullptr : copy.x.data()};
  }

  void update(const Point<Scalar, Dim>& from, const Point<Scalar, Dim>& to,
              const Ray<Scalar, Dim>& ray, const Move<Scalar>& move) {
    const Scalar turn = ray.slope - move.slope;
    const Scalar curvature = turn > epsilon<Scalar> * ray.slope ? move.step * turn : 0;
    if (!pairs_->push(from, to, curvature)) {
      // Without curvature, a cautious first step would meet the bounds one at a time.
      if (is_blank() && move.step >= 1) pairs_->set_scale(4 * move.step * pairs_->scale());
      return;
    }
    if constexpr (Bounded) {
      if (bounded_) bounded_->note_pair();
    }
  }

 private:
  /// With unequal units, the model works on copies.
  struct Scaled {
    Point<Scalar, Dim> point;
    Box<Scalar, Dim> box;
  };

  void adopt_units() {
    if (pairs_->units.size() > 0) {
      const Vector<Scalar, Dim>& units = pairs_->units;
      if (!scaled_) scaled_ = {Point(units), box_ != nullptr ? *box_ : Box<Scalar, Dim>{}};
      for (Index i = 0; box_ != nullptr && i < units.size(); ++i) {
        scaled_->box.lower[i] = box_->lower[i] / units[i];
        scaled_->box.upper[i] = box_->upper[i] / units[i];
      }
    }
    if constexpr (Bounded) {
      if (box_ != nullptr) bounded_.emplace(scaled_ ? scaled_->box : *box_, *pairs_);
    }
  }

  Ray<Scalar, Dim> ray_in_units(const Point<Scalar, Dim>& point) {
    if constexpr (Bounded) {
      if (bounded_) return bounded_->ray(point);
    }
    return ray_from(point, pairs_->direction(point.gradient));
  }

  PairMemory<Scalar>* pairs_;
  const Box<Scalar, Dim>* box_;
  std::optional<Scaled> scaled_;
  std::conditional_t<Bounded, std::optional<BoundedStep<Scalar, Dim>>, bool> bounded_ = {};
};

}  // namespace ravine::detail
