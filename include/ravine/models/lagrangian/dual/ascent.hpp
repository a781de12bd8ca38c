#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/kernel/triangular_metric.hpp>
#include <ravine/models/lagrangian/dual/recovery.hpp>
#include <ravine/solvers/large/alternation.hpp>
#include <ravine/solvers/nonsmooth/tuned_dilation.hpp>
#include <utility>

namespace ravine::detail::relax {

/// Maximises the dual function by the methods of minimize(), and judges the outcome by its own
/// test.
template <Deferred B = Build>
class Ascent {
 public:
  Ascent(const lagrangian::Problem& problem, SubproblemRef subproblem,
         const lagrangian::Options& options)
      : problem_(problem),
        options_(&options),
        deadline_(options.stop.time_limit),
        box_(checked_box(problem, options)),
        result_{.prices = start()},
        function_(problem, subproblem, options, result_) {}

  lagrangian::Result solve() {
    result_.status = Status::evaluation_limit;
    if (options_->stop.max_evaluations > 0) ascend();
    const double sign = problem_.maximize ? -1 : 1;
    result_.bound = sign * function_.bound();
    if (function_.has_answer()) offer(function_.mean());
    if (primal_) {
      result_.violation = excess(*primal_).maxCoeff();
      result_.objective = sign * primal_->cost;
    }
    if (function_.proves_infeasible()) {
      result_.status = Status::infeasible;
      result_.bound = sign * infinity<double>;
    } else if (function_.is_cut_off()) {
      result_.status = Status::target_reached;
    } else if (primal_ && defect(*primal_) <= options_->accuracy) {
      result_.status = Status::converged;
    } else if (result_.converged() || result_.status == Status::unbounded) {
      result_.status = Status::stalled;
    }
    if (primal_) result_.primal = std::move(primal_->y);
    return std::move(result_);
  }

 private:
  static constexpr int dim = Eigen::Dynamic;

  static Box<> checked_box(const lagrangian::Problem& problem, const lagrangian::Options& options) {
    require_non_negative(problem.inequalities, "the count of inequalities");
    require_non_negative(problem.equalities, "the count of equalities");
    const Index rows = problem.inequalities + problem.equalities;
    require(rows > 0, "a relaxation needs at least one row", rows);
    validate(options.stop);
    validate_accuracy(options.accuracy);
    require(!std::isnan(options.cutoff.value_or(0)), "cutoff must be a number",
            not_a_number<double>);
    require_memory(8.0 * 40 * static_cast<double>(rows), concat("a relaxation of ", rows, " rows"),
                   "relax fewer");
    Box<> box{Vector<>::Constant(rows, -infinity<double>),
              Vector<>::Constant(rows, infinity<double>)};
    box.lower.head(problem.inequalities).setZero();
    return box;
  }

  [[nodiscard]] Vector<> start() const {
    if (options_->prices.size() == 0) return Vector<>::Zero(box_.lower.size());
    require_size(options_->prices.size(), box_.lower.size(), "prices");
    require_finite(options_->prices, "prices");
    return options_->prices.cwiseMax(box_.lower);
  }

  void ascend() {
    Point<double, dim> point(result_.prices);
    const Index rows = point.x.size();
    // The first call tells the length of y, and the solver gets it without another.
    std::optional<double> first = function_(point.x, point.gradient);
    first_value_ = *first;
    result_.status = Status::not_finite;
    if (!function_.has_answer()) return;
    const bool is_dense =
        rows <= options_->max_dense_size && options_->stop.max_evaluations / 3 >= rows;
    Recovery<B> recovery(function_, is_dense);
    Stop<> stop = with_backstop(options_->stop, is_dense ? 100'000 + 1000 * rows : 20'000);
    stop.time_limit = deadline_.remaining();
    stop.target_value.reset();
    if (recovery.replays() && stop.max_evaluations != unlimited) stop.max_evaluations -= rows + 1;

    Evaluator<double, dim>* running = nullptr;
    const auto oracle = [&](const Vector<>& prices, Vector<>& g) {
      if (first) g = function_.latest().rows;
      const double value = first ? *std::exchange(first, std::nullopt) : function_(prices, g);
      // The shorter the steps, the less the mean cancels, so an earlier one may be the best.
      if (!is_dense && result_.evaluations % 100 == 0) offer(function_.mean());
      if (function_.proves_infeasible() || function_.is_cut_off())
        running->finish(Status::interrupted);
      return value;
    };
    Task<double, dim> task{
        .sign = -1, .box = problem_.inequalities > 0 ? &box_ : nullptr, .convex = true};
    task.oracle = decltype(task.oracle)(oracle);
    Evaluator<double, dim> run(task, stop, point.x, "");
    running = &run;
    Merit<double, dim> f(run, task, {point.x, task.box, {}, 0},
                         is_dense ? BoxKeeper::merit : BoxKeeper::method);
    f.attach(recovery);
    run.recalls_best = false;  // each cut carries the subproblem's latest answer
    if (is_dense) {
      f.keep_cuts(task);
      by_dilation(f, point, recovery);
    } else {
      by_averaging(f, point, recovery);
    }
    const auto outcome = run.result();
    result_.status = outcome.status;
    result_.iterations = outcome.iterations;
  }

  void by_dilation(Merit<double, dim>& f, Point<double, dim>& point, Recovery<B>& recovery) {
    TriangularMetric<double> metric(point.x.size());
    double step = 0;
    TunedDilation<double, dim, TriangularMetric<double>> method(metric, step, point.x, 2, 5, 0);
    search(method, f, point, options_->accuracy / 30);  // the rows need more digits than the bound
    if (function_.proves_infeasible() || (function_.is_cut_off() && recovery.replays())) return;
    const std::int64_t calls = options_->stop.max_evaluations - result_.evaluations;
    if (const auto answer = recovery.from(*f.certifier(), calls, deadline_)) offer(*answer);
  }

  void by_averaging(Merit<double, dim>& f, Point<double, dim>& point, const Recovery<B>& recovery) {
    Alternation<double, dim, true> method(point.x, 10, f.bounds(), options_->accuracy / 3);
    search(method, f, point, options_->accuracy / 3);
    if (method.cut().fall() < infinity<double>) offer(recovery.unpack(method.cut().pulls().data()));
  }

  void search(Method<double, dim>& method, Merit<double, dim>& f, Point<double, dim>& point,
              double accuracy) {
    Restarts<double, dim> restarts(method, f, point, accuracy);
    f.evaluate(point);
    restarts.finish(restarts.search());
    offer(function_.latest());  // where one answer is optimal by itself, the search ends on it
  }

  [[nodiscard]] Vector<> excess(const Answer<B>& answer) const {
    Vector<> excess = answer.rows.cwiseAbs();
    excess.head(problem_.inequalities) = answer.rows.head(problem_.inequalities).cwiseMax(0);
    return excess;
  }

  /// The larger of the relative gap and a tenth of the worst row's violation relative to its size.
  [[nodiscard]] double defect(const Answer<B>& answer) const {
    constexpr double tiny = std::numeric_limits<double>::min();
    const double scale = scale_of_values(first_value_, function_.bound());
    const double rounding = 16 * epsilon<double> * result_.prices.cwiseAbs().dot(function_.sizes());
    const double gap = (std::abs(answer.cost - function_.bound()) - rounding) / (scale + tiny);
    // A row may have shown nothing but its rounding error.
    const auto sizes = function_.sizes().array() + (1e-6 * function_.sizes().maxCoeff() + tiny);
    return std::max(gap, (excess(answer).array() / sizes).maxCoeff() / 10);
  }

  void offer(const Answer<B>& answer) {
    if (!std::isfinite(answer.cost + answer.rows.sum() + answer.y.sum())) return;
    if (!primal_ || defect(answer) < defect(*primal_)) primal_ = answer;
  }

  lagrangian::Problem problem_;
  const lagrangian::Options* options_;
  Deadline deadline_;
  Box<> box_;
  lagrangian::Result result_;
  DualFunction<B> function_;
  std::optional<Answer<B>> primal_;
  double first_value_ = 0;
};

template <Deferred B>
lagrangian::Result solve_dual(const lagrangian::Problem& problem, SubproblemRef subproblem,
                              const lagrangian::Options& options) {
  return Ascent<B>(problem, subproblem, options).solve();
}

RAVINE_DETAIL_COMPILED(lagrangian::Result solve_dual(const lagrangian::Problem&, SubproblemRef,
                                                     const lagrangian::Options&));

}  // namespace ravine::detail::relax
