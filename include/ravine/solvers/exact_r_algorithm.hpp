#pragma once

#include <ravine/core/solver_interface.hpp>
#include <ravine/solvers/quasi_newton/descent.hpp>
#include <ravine/solvers/quasi_newton/transformed_model.hpp>
#include <ravine/solvers/transformed_state.hpp>

namespace ravine {

/// r0(alpha), the r-algorithm with exact steps. It is for smooth functions: an exact step ends on a
/// kink, where the method can jam.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class ExactRAlgorithm : public detail::SolverInterface<ExactRAlgorithm<Scalar, Dim>, Scalar, Dim> {
 public:
  struct Options {
    /// alpha > 1.
    Scalar dilation = 3;
    LineSearch<Scalar, Dim> line_search = LineSearch<Scalar, Dim>::exact();
    /// Sets the test for convergence, unless stop.gradient_tolerance is given.
    Scalar accuracy = detail::default_accuracy<Scalar>();
    Stop<Scalar> stop = {};
    /// The usual size of each variable; empty to judge it from the start.
    Vector<Scalar> typical_size = {};
    /// How far the first trial moves x; 0 to have it chosen.
    Scalar first_step = 0;
  };

  using State = detail::TransformedState<Scalar, Dim>;

  ExactRAlgorithm() = default;

  explicit ExactRAlgorithm(const Options& options) : options_(options) {
    detail::validate_dilation(options.dilation);
    detail::validate_smooth(options);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<ExactRAlgorithm, Scalar, Dim>;

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    auto& parts = detail::parts(state);
    detail::Descent descent(task, options_, parts.point, "r-algorithm with exact steps");
    const auto update = [&](detail::Metric<Scalar>& metric, const detail::Move<Scalar>& move) {
      metric.dilate(options_.dilation, 0, descent.run().dilation_counters());
      return move.step / metric.renormalize();
    };
    detail::TransformedModel<Scalar, Dim, decltype(update)> model(parts.metric.square(), parts.step,
                                                                  update);
    return descent.minimize(model);
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<ExactRAlgorithm<>>);

}  // namespace ravine
