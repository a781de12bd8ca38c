#pragma once

#include <algorithm>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/solver_interface.hpp>
#include <ravine/kernel/metric.hpp>
#include <ravine/line_search/adaptive_step.hpp>
#include <ravine/solvers/transformed_state.hpp>

namespace ravine {

/// Shor's r(alpha)-algorithm: subgradient descent in a space that is dilated, after each step,
/// along the difference of the last two subgradients. It needs one n x n matrix.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class RAlgorithm : public detail::SolverInterface<RAlgorithm<Scalar, Dim>, Scalar, Dim> {
 public:
  struct Options {
    /// alpha > 1.
    Scalar dilation = 2;
    /// t in [0, 1): entries of the dilation vector under t times its largest are set to zero.
    Scalar sparsity = 0;
    AdaptiveStep<Scalar> step = {};
    Stop<Scalar> stop = {};

    /// The thesis's method with fixed parameters. In float its two tolerances are wider, since the
    /// thesis's lie below the rounding error.
    static Options classic() {
      constexpr Scalar eps = detail::epsilon<Scalar>;
      return {.stop = {.max_iterations = 15000,
                       .step_tolerance = std::max(static_cast<Scalar>(1e-6L), 100 * eps),
                       .gradient_tolerance = std::max(static_cast<Scalar>(1e-12L), eps)}};
    }
  };

  using State = detail::TransformedState<Scalar, Dim>;

  RAlgorithm() = default;

  explicit RAlgorithm(const Options& options) : options_(options) {
    detail::require(options.dilation > 1 && std::isfinite(options.dilation),
                    "dilation must be finite and greater than 1", options.dilation);
    detail::require(options.sparsity >= 0 && options.sparsity < 1, "sparsity must lie in [0, 1)",
                    options.sparsity);
    detail::validate(options.step);
    detail::validate(options.stop);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::SolverInterface<RAlgorithm, Scalar, Dim>;

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    auto& [point, metric, step, best] = detail::parts(state);
    detail::Evaluator<Scalar, Dim> run(task, options_.stop, point.x, "r-algorithm");
    if (step == 0) step = options_.step.initial;
    if (detail::resume(run, state)) metric.anchor(point.gradient, point.gradient_norm);
    while (run.next_iteration()) {
      if (!metric.usable()) {
        run.finish(Status::stalled);
        break;
      }
      const Scalar travelled = detail::descend(run, point, metric.direction(), options_.step, step);
      if (run.stops_after_move(travelled * metric.direction_norm())) break;
      metric.observe(point.gradient, point.gradient_norm);
      metric.dilate(options_.dilation, options_.sparsity, run.dilation_counters());
      step /= metric.renormalize();
    }
    return detail::suspend(run, state);
  }

  Options options_;
};

}  // namespace ravine
