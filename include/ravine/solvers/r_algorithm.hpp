#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/solver_interface.hpp>
#include <ravine/kernel/metric.hpp>
#include <ravine/kernel/shor_metric.hpp>
#include <ravine/kernel/triangular_metric.hpp>
#include <ravine/line_search/adaptive_step.hpp>
#include <ravine/solvers/driver.hpp>
#include <ravine/solvers/nonsmooth/tuned_dilation.hpp>
#include <ravine/solvers/transformed_state.hpp>

namespace ravine {
namespace detail {

template <Real Scalar, int Dim, bool Constrained>
class DenseRoute;

}  // namespace detail

/// Shor's r(alpha)-algorithm: subgradient descent in a space that is dilated, after each step,
/// along the difference of the last two subgradients. It needs half an n x n matrix, or a whole
/// one with sparsity.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class RAlgorithm : public detail::SolverInterface<RAlgorithm<Scalar, Dim>, Scalar, Dim> {
 public:
  static constexpr bool takes_box = true;
  static constexpr bool takes_constraints = true;

  struct Options {
    /// alpha > 1. When self-tuning it is the least, and `max_dilation` the most.
    Scalar dilation = 2;
    /// t in [0, 1): entries of the dilation vector under t times its largest are set to zero.
    Scalar sparsity = 0;
    /// The method controls its own step, restarts, and checks its answer. If false, it is the
    /// thesis's method, which follows `step` and takes no box or constraints.
    bool self_tuning = true;
    /// When self-tuning: the fall, relative to f, that the certificate may allow near x.
    Scalar accuracy = detail::default_accuracy<Scalar>();
    /// When self-tuning only `initial` is used, and 0 has it chosen.
    AdaptiveStep<Scalar> step = {.initial = 0};
    Stop<Scalar> stop = {};
    /// When self-tuning: alpha rises to this where that pays. At or below `dilation` it stays
    /// fixed.
    Scalar max_dilation = 5;
    /// Says that the problem is convex. With a finite box the result then has a proven gap.
    bool convex = false;
    /// When self-tuning: the usual size of each variable; empty to judge it from the start.
    Vector<Scalar> typical_size = {};

    /// The thesis's method with fixed parameters. In float its two tolerances are wider, since the
    /// thesis's lie below the rounding error.
    static Options classic() {
      constexpr Scalar eps = detail::epsilon<Scalar>;
      return {.self_tuning = false,
              .step = {},
              .stop = {.max_iterations = 15000,
                       .step_tolerance = std::max(static_cast<Scalar>(1e-6L), 100 * eps),
                       .gradient_tolerance = std::max(static_cast<Scalar>(1e-12L), eps)}};
    }
  };

  using State = detail::TransformedState<Scalar, Dim>;

  RAlgorithm() = default;

  explicit RAlgorithm(const Options& options) : options_(options) {
    detail::validate_dilation(options.dilation);
    detail::require(std::isfinite(options.max_dilation), "max_dilation must be finite",
                    options.max_dilation);
    detail::require(options.sparsity >= 0 && options.sparsity < 1, "sparsity must lie in [0, 1)",
                    options.sparsity);
    detail::validate_accuracy(options.accuracy);
    auto step = options.step;
    if (options.self_tuning && step.initial == 0) step.initial = 1;
    detail::validate(step);
    detail::validate(options.stop);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<RAlgorithm, Scalar, Dim>;
  friend detail::DenseRoute<Scalar, Dim, false>;
  friend detail::DenseRoute<Scalar, Dim, true>;
  using Task = detail::Task<Scalar, Dim>;

  Result<Scalar, Dim> solve(const Task& task, State& state) const {
    if (!options_.self_tuning && (task.box != nullptr || task.constraints != nullptr)) {
      detail::refuse("a box or constraints need self_tuning = true, got the classic options");
    }
    const auto solve_with = [&](auto& metric) {
      return options_.self_tuning ? solve_tuned<true, true>(task, state, metric)
                                  : solve_classic(task, state, metric);
    };
    auto& stored = detail::parts(state).metric;
    return options_.sparsity > 0 ? solve_with(stored.square()) : solve_with(stored.triangular());
  }

  template <detail::ShorMetric<Scalar> AnyMetric>
  Result<Scalar, Dim> solve_classic(const Task& task, State& state, AnyMetric& metric) const {
    auto& point = detail::parts(state).point;
    auto& step = detail::parts(state).step;
    detail::Evaluator<Scalar, Dim> run(task, options_.stop, point.x, "r-algorithm");
    if (step == 0) step = options_.step.initial;
    detail::recall_best(run, state);
    if (run.start(point)) metric.anchor(point.gradient, point.gradient_norm);
    while (metric.usable() && run.next_iteration()) {
      const Scalar travelled = detail::descend(run, point, metric.direction(), options_.step, step);
      if (run.stops_after_move(travelled * metric.direction_norm())) break;
      step /= detail::dilate_toward(metric, point.gradient, point.gradient_norm, options_.dilation,
                                    options_.sparsity, run.dilation_counters());
    }
    return detail::suspend(run, state);
  }

  template <bool Constrained, bool Resumes, detail::ShorMetric<Scalar> AnyMetric>
  Result<Scalar, Dim> solve_tuned(Task task, State& state, AnyMetric& metric) const {
    task.convex = options_.convex;
    auto& kept = detail::parts(state);
    task.move_inside(kept.point.x);
    detail::Evaluator<Scalar, Dim> run(task, options_.stop, kept.point.x, "r-algorithm");
    detail::Merit<Scalar, Dim> f(
        run, task, {kept.point.x, task.box, options_.typical_size, options_.step.initial});
    detail::TunedDilation<Scalar, Dim, AnyMetric> method(metric, kept.step, kept.point.x,
                                                         options_.dilation, options_.max_dilation,
                                                         options_.sparsity);
    method.keeps_metric = kept.is_shaped;
    method.dilations = kept.dilations;
    if (kept.step == 0 && kept.is_shaped) kept.step = options_.step.initial;
    detail::drive<detail::Route{.dense = true, .constrained = Constrained}>(
        method, f, kept.point, task, kept.constraints, options_.accuracy, [&] {
          if constexpr (Resumes) take_up(f, task, kept, method, metric);
        });
    kept.dilations = method.dilations;
    return detail::suspend(run, state);
  }

  /// Goes on where the last run left off, or else takes from it what serves a similar problem.
  template <detail::ShorMetric<Scalar> AnyMetric>
  static void take_up(detail::Merit<Scalar, Dim>& f, const Task& task,
                      detail::StateParts<Scalar, Dim>& kept,
                      detail::TunedDilation<Scalar, Dim, AnyMetric>& method, AnyMetric& metric) {
    if (!kept.best) return;
    detail::Point<Scalar, Dim> record(*kept.best);
    const bool goes_on = f.evaluate(record);
    if (!has_moved_on(f, kept, record, metric.slope())) return;
    if (goes_on && task.constraints == nullptr) {
      if (record.finite()) method.inherit(f, record, kept.frame);
      method.follow_valley(f, record);
    }
    kept.point.x = record.x;
    kept.step = 0;
    method.dilations = 0;
    method.keeps_metric = kept.is_shaped = false;
    metric.reset();
  }

  /// `record` is the last run's best point, evaluated anew. True if that run was over, or the
  /// problem has since changed by far more than its steps were gaining: B and the step then suit
  /// only the old one.
  static bool has_moved_on(detail::Merit<Scalar, Dim>& f,
                           const detail::StateParts<Scalar, Dim>& kept,
                           const detail::Point<Scalar, Dim>& record, Scalar slope) {
    const Scalar change = std::abs(f.run().best_value() - kept.best_value);
    return kept.was_over || (kept.was_feasible && !f.run().has_feasible_point()) ||
           change > 100 * kept.step * slope + f.noise(record);
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<RAlgorithm<>>);

namespace detail {

/// A self-tuning RAlgorithm without sparsity, from B = I. It spares a caller of minimize() the
/// compilation of the classic method, the square kernel and the resumption of a State.
template <Real Scalar, int Dim, bool Constrained>
class DenseRoute : public SolverInterface<DenseRoute<Scalar, Dim, Constrained>, Scalar, Dim> {
 public:
  static constexpr bool takes_box = true;
  static constexpr bool takes_constraints = Constrained;
  using State = TransformedState<Scalar, Dim>;

  explicit DenseRoute(const typename RAlgorithm<Scalar, Dim>::Options& options)
      : solver_(options) {}

  Result<Scalar, Dim> solve(const Task<Scalar, Dim>& task, State& state) const {
    TriangularMetric<Scalar> metric(state.x().size());
    return solver_.template solve_tuned<Constrained, /*Resumes=*/false>(task, state, metric);
  }

 private:
  RAlgorithm<Scalar, Dim> solver_;
};

RAVINE_DETAIL_COMPILED(struct Run<DenseRoute<double, Eigen::Dynamic, false>>);
RAVINE_DETAIL_COMPILED(struct Run<DenseRoute<double, Eigen::Dynamic, true>>);

}  // namespace detail
}  // namespace ravine
