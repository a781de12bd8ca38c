#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/solver_interface.hpp>
#include <ravine/kernel/transformation.hpp>
#include <ravine/solvers/plain_state.hpp>

namespace ravine {

/// The ellipsoid method in B-form, for a convex f with a minimiser within `radius` of x0. It needs
/// some 5 n^2 iterations for each digit, but however the run ends, the result's `measure` is a
/// proven bound on f(x) - f*.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class Ellipsoid : public detail::SolverInterface<Ellipsoid<Scalar, Dim>, Scalar, Dim> {
 public:
  struct Options {
    /// There is no default, since the proof rests on it.
    Scalar radius = 0;
    /// The run has converged when the proven gap is at most this, relative to |f| + 1.
    Scalar accuracy = detail::default_accuracy<Scalar>();
    Stop<Scalar> stop = {};
  };

  using State = detail::PlainState<Scalar, Dim>;

  explicit Ellipsoid(const Options& options) : options_(options) {
    detail::require_positive(options.radius, "radius");
    detail::validate_accuracy(options.accuracy);
    detail::validate(options.stop);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<Ellipsoid, Scalar, Dim>;

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    const auto n = static_cast<Scalar>(state.x.size());
    detail::Transformation<Scalar> b(state.x.size());
    detail::Evaluator<Scalar, Dim> run(task, options_.stop, state.x, "ellipsoid method");
    detail::Point<Scalar, Dim> point(state.x);
    // On a line the formulas break down, and the method is bisection.
    const Scalar squeeze = n > 1 ? std::sqrt((n - 1) / (n + 1)) : 1;
    const Scalar growth = n > 1 ? n / std::sqrt(n * n - 1) : Scalar{0.5};
    Scalar radius = options_.radius;
    Scalar lower_bound = -detail::infinity<Scalar>;
    for (run.start(point); !run.finished(); run.start(point)) {
      b.input() = point.gradient / point.gradient_norm;
      b.sweep();
      const Scalar width = detail::safe_norm(b.image());
      lower_bound = std::max(lower_bound, point.value - radius * width * point.gradient_norm);
      if (run.best_value() - lower_bound <= options_.accuracy * run.scale()) {
        // An answer at the edge of the ball suggests that the ball holds no minimiser.
        const bool inside =
            (run.best_x() - state.x).norm() < static_cast<Scalar>(0.99) * options_.radius;
        run.finish(inside ? Status::converged : Status::stalled);
      }
      if (!std::isnormal(width * radius) || !run.next_iteration()) break;
      auto axis = b.left();
      axis = b.product() / width;
      point.x -= radius / (n + 1) * axis;
      run.stops_after_move(radius / (n + 1) * detail::safe_norm(axis));
      b.right() = (squeeze - 1) / width * b.image();
      b.hold(1 / squeeze);
      radius *= growth;
    }
    const Scalar gap = std::max(Scalar{0}, run.best_value() - lower_bound);
    auto result = run.result();
    if (result.evidence == Evidence::none && std::isfinite(gap)) {
      result.evidence = Evidence::proven_gap;
      result.measure = gap;
    }
    state.x = result.x;
    return result;
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<Ellipsoid<>>);

}  // namespace ravine
