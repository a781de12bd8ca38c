#pragma once

#include <optional>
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

  LimitedModel(PairMemory<Scalar>& pairs, const Box<Scalar, Dim>* box) : pairs_(&pairs) {
    pairs.break_sequence();
    if constexpr (Bounded) {
      if (box != nullptr) bounded_.emplace(*box, pairs);
    }
  }

  [[nodiscard]] bool is_blank() const { return pairs_->size() == 0; }

  /// Forgets the pairs. The next step is `scale` times the gradient.
  void reset(Scalar scale) { pairs_->clear(scale); }

  Ray<Scalar, Dim> ray(const Point<Scalar, Dim>& point) {
    if constexpr (Bounded) {
      if (bounded_) return bounded_->ray(point);
    }
    return ray_from(point, pairs_->direction(point.gradient));
  }

  void update(const Point<Scalar, Dim>& from, const Point<Scalar, Dim>& to,
              const Ray<Scalar, Dim>& ray, const Move<Scalar>& move) {
    const Scalar turn = ray.slope - move.slope;
    if (!pairs_->push(from, to, turn > epsilon<Scalar> * ray.slope ? move.step * turn : 0)) return;
    if constexpr (Bounded) {
      if (bounded_) bounded_->note_pair();
    }
  }

 private:
  PairMemory<Scalar>* pairs_;
  std::conditional_t<Bounded, std::optional<BoundedStep<Scalar, Dim>>, bool> bounded_ = {};
};

}  // namespace ravine::detail
