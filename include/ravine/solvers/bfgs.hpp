#pragma once

#include <ravine/core/solver_interface.hpp>
#include <ravine/solvers/quasi_newton/dense_model.hpp>
#include <ravine/solvers/quasi_newton/descent.hpp>
#include <ravine/solvers/quasi_newton/hessian_state.hpp>

namespace ravine {

/// The BFGS method, for smooth functions. It needs one n x n matrix.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class Bfgs : public detail::SolverInterface<Bfgs<Scalar, Dim>, Scalar, Dim> {
 public:
  struct Options {
    LineSearch<Scalar, Dim> line_search = {};
    /// Sets the test for convergence, unless stop.gradient_tolerance is given.
    Scalar accuracy = detail::default_accuracy<Scalar>();
    Stop<Scalar> stop = {};
    /// The usual size of each variable; empty to judge it from the start.
    Vector<Scalar> typical_size = {};
    /// How far the first trial moves x; 0 to have it chosen.
    Scalar first_step = 0;
  };

  using State = detail::HessianState<Scalar, Dim>;

  Bfgs() = default;
  explicit Bfgs(const Options& options) : options_(options) { detail::validate_smooth(options); }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<Bfgs, Scalar, Dim>;

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    auto [point, h] = detail::HessianAccess::h_form(state);
    detail::DenseModel<Scalar, Dim, detail::DenseUpdate::bfgs> model(h, point.x.size());
    return detail::Descent(task, options_, point, "BFGS").minimize(model);
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<Bfgs<>>);

}  // namespace ravine
