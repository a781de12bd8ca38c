#pragma once

#include <cstdint>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>
#include <ravine/solvers/nonsmooth/opening.hpp>

namespace ravine::detail {

/// What one iteration of a method did.
template <Real Scalar>
struct Stride {
  Ending ending;
  Scalar distance = 0;
  /// The fall in f that the subgradient promised for the move. It measures how coarse the search
  /// still is, and unlike a difference of values it is free of rounding noise.
  Scalar promise = 0;
  /// What the method's own certificate allows f to fall, if it has a new one.
  Scalar fall = infinity<Scalar>;
  bool crossed_kink = false;  ///< see Move
};

/// The iteration of a self-tuning method. As an interface, it lets the routes share one compiled
/// driver.
template <Real Scalar, int Dim>
class Method {
 public:
  /// Begins at a point with a cautious step, or with what an earlier run left.
  virtual void start(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units) = 0;
  /// Forgets all that was learnt. The next step has this length in the units.
  virtual void restart(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units,
                       Scalar length) = 0;
  /// Goes on after the function has changed a little.
  virtual void anchor(const Point<Scalar, Dim>& point) = 0;
  /// `record` is the value to beat, and a move beyond the horizon means that f is unbounded.
  virtual Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar record,
                                 Scalar horizon) = 0;
  /// Whether it knows nothing yet, and is slow to learn, so that bundle steps should go first.
  [[nodiscard]] virtual bool wants_opening() const { return false; }
  /// Before start(): learns from the opening's cuts, and may move the point.
  virtual void study(Merit<Scalar, Dim>& /*f*/, Point<Scalar, Dim>& /*point*/,
                     Lead<Scalar> /*lead*/) {}
  /// The iterations to wait for a record.
  [[nodiscard]] virtual std::int64_t patience() const = 0;
  /// A point that it does not need between iterations.
  virtual Point<Scalar, Dim>& scratch() = 0;
  /// Offers the method's own certificate to the run.
  virtual void report(Evaluator<Scalar, Dim>& /*run*/, bool /*is_evidence*/) {}
  virtual ~Method() = default;

  /// False while a caller that only wants to know whether f is smooth does the iterating.
  bool expects_kinks = true;
};

}  // namespace ravine::detail
