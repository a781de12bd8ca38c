#pragma once

#include <cmath>
#include <optional>
#include <ravine/core/solver_interface.hpp>
#include <ravine/kernel/metric.hpp>
#include <ravine/line_search/adaptive_step.hpp>
#include <ravine/solvers/transformed_state.hpp>

namespace ravine {

/// The nonsmooth DFPR that the thesis sketches in section 2.5, with the adaptive step or Polyak's.
/// It is experimental: docs/benchmarks.md shows where it falls behind RAlgorithm.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class NonsmoothDfpr : public detail::SolverInterface<NonsmoothDfpr<Scalar, Dim>, Scalar, Dim> {
 public:
  struct Options {
    /// alpha > 1: the factor by which det B falls.
    Scalar dilation = 2;
    AdaptiveStep<Scalar> step = {};
    /// If the optimal value is given, Polyak's step replaces the adaptive one.
    std::optional<Scalar> optimum = std::nullopt;
    Stop<Scalar> stop = {.step_tolerance = 100 * detail::epsilon<Scalar>};
  };

  using State = detail::TransformedState<Scalar, Dim>;

  NonsmoothDfpr() = default;

  explicit NonsmoothDfpr(const Options& options) : options_(options) {
    detail::validate_dilation(options.dilation);
    detail::validate(options.step);
    if (options.optimum) detail::require_optimum(options.optimum);
    detail::validate(options.stop);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<NonsmoothDfpr, Scalar, Dim>;

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    auto& point = detail::parts(state).point;
    auto& stored = detail::parts(state).metric;
    auto& step = detail::parts(state).step;
    auto& metric = stored.square();
    detail::Evaluator<Scalar, Dim> run(task, options_.stop, point.x, "nonsmooth DFPR");
    if (step == 0) step = options_.step.initial;
    detail::recall_best(run, state);
    if (run.start(point)) metric.anchor(point.gradient, point.gradient_norm);
    while (metric.usable() && run.next_iteration()) {
      const Scalar travelled =
          options_.optimum ? polyak_step(run, point, metric, task.sign * *options_.optimum)
                           : detail::descend(run, point, metric.direction(), options_.step, step);
      if (run.stops_after_move(travelled * metric.direction_norm())) break;
      metric.observe(point.gradient, point.gradient_norm);
      transform(metric, metric.direction().dot(point.gradient) / metric.slope());
      step /= metric.renormalize();
    }
    return detail::suspend(run, state);
  }

  static Scalar polyak_step(detail::Evaluator<Scalar, Dim>& run, detail::Point<Scalar, Dim>& point,
                            const detail::Metric<Scalar>& metric, Scalar optimum) {
    const Scalar step = (point.value - optimum) / metric.slope();
    if (step <= 0) {
      run.finish(Status::target_reached);
      return 0;
    }
    point.x -= step * metric.direction();
    run.start(point);
    return step;
  }

  /// B <- B (I - (e + tau z) e'), with z the part of g~ orthogonal to the new image u, and tau such
  /// that the determinant is 1 / alpha. Lengths are in units of |g~|, and `product` is u.g~.
  void transform(detail::Metric<Scalar>& metric, Scalar product) const {
    const Scalar alpha = options_.dilation;
    const Scalar u_squared = detail::square(metric.observed_ratio());
    // The thesis transforms only if the shortest combination of the two images needs both.
    if (!(product < 1 && product < u_squared)) return metric.adopt();
    const Scalar share = product / u_squared;  // z = g~ - share u
    const Scalar z_squared = 1 - share * product;
    // Between opposite images z vanishes and tau is unbounded. Shor's dilation is defined there.
    // Within six degrees of that, tau is already large enough to ruin B.
    if (!(100 * z_squared > 1)) return metric.transform(1 - 1 / alpha, 0, alpha);
    const Scalar length = metric.difference_ratio();
    const Scalar tau = length / (alpha * z_squared);
    metric.transform(1 - tau * share * length, tau * (1 - share), alpha * (1 + tau));
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<NonsmoothDfpr<>>);

}  // namespace ravine
