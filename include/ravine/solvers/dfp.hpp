#pragma once

#include <cmath>
#include <ravine/core/solver_interface.hpp>
#include <ravine/solvers/quasi_newton/dense_model.hpp>
#include <ravine/solvers/quasi_newton/descent.hpp>
#include <ravine/solvers/quasi_newton/hessian_state.hpp>
#include <ravine/solvers/quasi_newton/transformed_model.hpp>

namespace ravine {

enum class DfpForm {
  h,  ///< keeps the inverse Hessian estimate H
  b,  ///< keeps a factor B with BB' = H, which rounding cannot make indefinite
};

/// The Davidon-Fletcher-Powell method, for smooth functions. It needs one n x n matrix.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class Dfp : public detail::SolverInterface<Dfp<Scalar, Dim>, Scalar, Dim> {
 public:
  struct Options {
    DfpForm form = DfpForm::b;
    /// DFP needs a closer search than BFGS does.
    LineSearch<Scalar, Dim> line_search = {.curvature = static_cast<Scalar>(0.1)};
    /// Sets the test for convergence, unless stop.gradient_tolerance is given.
    Scalar accuracy = detail::default_accuracy<Scalar>();
    Stop<Scalar> stop = {};
    /// The usual size of each variable; empty to judge it from the start.
    Vector<Scalar> typical_size = {};
    /// How far the first trial moves x; 0 to have it chosen.
    Scalar first_step = 0;
  };

  using State = detail::HessianState<Scalar, Dim>;

  Dfp() = default;
  explicit Dfp(const Options& options) : options_(options) { detail::validate_smooth(options); }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<Dfp, Scalar, Dim>;

  /// B <- B (I - (e + tau g~ / |g~|) e'). The full step B g~ is |g~| along the direction.
  static Scalar update(detail::Metric<Scalar>& metric, const detail::Move<Scalar>& move) {
    const Scalar tau = std::sqrt(move.step / (metric.slope() - move.slope));
    metric.transform(1, tau,
                     std::max(tau, 1 / tau) * std::max(Scalar{1}, metric.difference_ratio()));
    return metric.slope();
  }

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    if (options_.form == DfpForm::h) {
      auto [point, h] = detail::HessianAccess::h_form(state);
      detail::DenseModel<Scalar, Dim, detail::DenseUpdate::dfp> model(h, point.x.size());
      return detail::Descent(task, options_, point, "DFP, H-form").minimize(model);
    }
    auto [point, metric, step] = detail::HessianAccess::b_form(state);
    detail::TransformedModel<Scalar, Dim, decltype(&update)> model(metric, step, &update);
    model.scales_start = true;
    return detail::Descent(task, options_, point, "DFP, B-form").minimize(model);
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<Dfp<>>);

}  // namespace ravine
