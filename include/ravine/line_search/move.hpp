#pragma once

#include <cmath>
#include <concepts>
#include <ravine/core/evaluator.hpp>

namespace ravine::detail {

/// What a line search needs of the function: the evaluator itself, or one that stands before it.
template <class T, class Scalar, int Dim>
concept Objective = requires(T& objective, Point<Scalar, Dim>& point) {
  { objective.evaluate(point) } -> std::same_as<bool>;
  { objective.noise(point) } -> std::same_as<Scalar>;
};

/// How a line search ended.
enum class Ending {
  accepted,      ///< at a point that meets the search's conditions
  cut_short,     ///< at an acceptable point before a non-finite one, or where it began
  exhausted,     ///< the trials ran out, or the steps became too small to tell apart
  unbounded,     ///< f fell all the way to the horizon
  inconsistent,  ///< f rose in proportion to the step where the gradient promised a fall
  stopped,       ///< the objective allowed no further call
};

/// The status of a run that ends because its line search did.
constexpr Status status_after(Ending ending) {
  switch (ending) {
    case Ending::unbounded: return Status::unbounded;
    case Ending::inconsistent: return Status::inconsistent_gradient;
    case Ending::cut_short: return Status::not_finite;
    default: return Status::stalled;
  }
}

/// No restart can mend these.
constexpr bool is_final(Ending ending) {
  return ending == Ending::stopped || ending == Ending::unbounded || ending == Ending::inconsistent;
}

template <Real Scalar>
struct Move {
  Ending ending;
  Scalar step = 0;            ///< in multiples of the direction
  Scalar slope = 0;           ///< the rate at which f still falls there
  bool crossed_kink = false;  ///< the slope turned too abruptly for a smooth f

  [[nodiscard]] bool moved() const {
    return step > 0 && (ending == Ending::accepted || ending == Ending::cut_short);
  }
};

/// How far x may travel before f counts as unbounded. So far out, nothing of the start is left in
/// x.
template <Real Scalar>
Scalar horizon(Scalar size_of_start) {
  return std::min((1 + size_of_start) / square(epsilon<Scalar>),
                  std::numeric_limits<Scalar>::max() / 1024);
}

/// Tells a wrong gradient from a bump or from noise, over the rejected trials of one search. A bump
/// is gone at short steps and noise does not shrink with them; a wrong gradient's rise does both.
template <Real Scalar>
class GradientWatch {
 public:
  /// Notes that f rose by this much over a step, though both ends slope down. True once it is sure.
  bool rose(Scalar rise, Scalar step) {
    const Scalar rate = rise / step;
    if (!(rate < 4 * rate_ && rate > rate_ / 4)) {
      rate_ = rate;
      since_step_ = step;
      count_ = 0;
    }
    return ++count_ > 3 && step < since_step_ / 1000;
  }

 private:
  Scalar rate_ = 0;
  Scalar since_step_ = 0;
  int count_ = 0;
};

/// How f changed over a step, and how far its tangents at the two ends fall.
template <Real Scalar>
struct Chord {
  Scalar rise;
  Scalar first_fall = 0;
  Scalar last_fall = 0;

  /// Above 0 if f curves upward.
  [[nodiscard]] Scalar turn() const { return first_fall - last_fall; }
  /// Whether f is a parabola that opens upward, to this share of its curvature. Its tangents then
  /// miss it equally.
  [[nodiscard]] bool is_parabola(Scalar share) const {
    return std::abs(2 * rise + first_fall + last_fall) < share * turn();
  }
};

template <Real Scalar, int Dim>
Chord<Scalar> chord_between(const Point<Scalar, Dim>& from, const Point<Scalar, Dim>& to) {
  Chord<Scalar> chord{to.value - from.value};
  for (Index i = 0; i < to.x.size(); ++i) {
    chord.first_fall += from.gradient[i] * (from.x[i] - to.x[i]);
    chord.last_fall += to.gradient[i] * (from.x[i] - to.x[i]);
  }
  return chord;
}

}  // namespace ravine::detail
