#pragma once

#include <cmath>
#include <ravine/core/solver_interface.hpp>
#include <ravine/solvers/quasi_newton/descent.hpp>
#include <ravine/solvers/quasi_newton/transformed_model.hpp>
#include <ravine/solvers/transformed_state.hpp>

namespace ravine {

/// How DFPR chooses alpha, from rho = |g~'| / |g~|, the growth of the transformed gradient.
enum class DfprRule {
  constant,    ///< the option `dilation`
  half_angle,  ///< rho + 1 / rho, which halves the angle between successive gradients
  ratio,       ///< 1 + rho^2
};

/// DFPR(alpha), for smooth functions: DFP's B-form with exact steps, changed so that det B falls by
/// alpha each iteration, as in the r-algorithm. It needs one n x n matrix.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class Dfpr : public detail::SolverInterface<Dfpr<Scalar, Dim>, Scalar, Dim> {
 public:
  struct Options {
    /// alpha > 1.
    Scalar dilation = 3;
    DfprRule rule = DfprRule::constant;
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

  Dfpr() = default;

  explicit Dfpr(const Options& options) : options_(options) {
    detail::validate_dilation(options.dilation);
    detail::validate_smooth(options);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<Dfpr, Scalar, Dim>;

  [[nodiscard]] Scalar dilation(Scalar rho) const {
    if (options_.rule == DfprRule::constant) return options_.dilation;
    return options_.rule == DfprRule::half_angle ? rho + 1 / rho : 1 + rho * rho;
  }

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    auto& parts = detail::parts(state);
    const auto update = [this](detail::Metric<Scalar>& metric, const detail::Move<Scalar>& move) {
      const Scalar rho = metric.observed_ratio();
      const Scalar alpha = dilation(rho);
      metric.transform(1, std::hypot(Scalar{1}, rho) / alpha, detail::infinity<Scalar>);
      // Exact steps rely on conjugacy, which the recurrence's rounding spoils at a large alpha:
      // without this second sweep, Quad takes up to 9% more iterations.
      metric.renew();
      return move.step / metric.renormalize();
    };
    detail::TransformedModel<Scalar, Dim, decltype(update)> model(parts.metric.square(), parts.step,
                                                                  update);
    return detail::Descent(task, options_, parts.point, "DFPR").minimize(model);
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<Dfpr<>>);

}  // namespace ravine
