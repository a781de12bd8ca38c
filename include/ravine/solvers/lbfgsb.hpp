#pragma once

#include <ravine/core/solver_interface.hpp>
#include <ravine/solvers/quasi_newton/descent.hpp>
#include <ravine/solvers/quasi_newton/limited_model.hpp>

namespace ravine {

/// L-BFGS-B, for smooth functions of any number of variables, in a box or not. It needs about
/// 2 memory + 15 vectors of length n.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class Lbfgsb : public detail::SolverInterface<Lbfgsb<Scalar, Dim>, Scalar, Dim> {
 public:
  static constexpr bool takes_box = true;

  struct Options {
    /// m: the steps that the model remembers.
    int memory = 10;
    LineSearch<Scalar, Dim> line_search = {};
    /// Sets the test for convergence, unless stop.gradient_tolerance is given.
    Scalar accuracy = detail::default_accuracy<Scalar>();
    Stop<Scalar> stop = {};
    /// The usual size of each variable; empty to judge it from the start.
    Vector<Scalar> typical_size = {};
    /// How far the first trial moves x; 0 to have it chosen.
    Scalar first_step = 0;
  };

  /// Give it to minimize() in place of x0, to use the model afterwards or to carry on with it.
  class State {
   public:
    template <DenseExpression X>
    explicit State(const X& x0) : point_(detail::to_start<Scalar, Dim>(x0)) {}

    [[nodiscard]] const Vector<Scalar, Dim>& x() const { return point_.x; }

    /// Hv, with H the estimate of the inverse Hessian over all variables, bounds aside.
    template <DenseExpression V>
    Vector<Scalar, Dim> apply_inverse_hessian(const V& v) {
      auto vector = detail::to_vector<Scalar, Dim>(v, "v");
      detail::require_size(vector.size(), point_.x.size(), "v");
      if (pairs_.capacity() == 0) return vector;
      pairs_.break_sequence();
      if (pairs_.units.size() == 0) return pairs_.direction(vector);
      vector = vector.cwiseProduct(pairs_.units);
      return pairs_.direction(vector).cwiseProduct(pairs_.units);
    }

   private:
    friend Lbfgsb;
    detail::Point<Scalar, Dim> point_;
    detail::PairMemory<Scalar> pairs_;
  };

  Lbfgsb() = default;

  explicit Lbfgsb(const Options& options) : options_(options) {
    detail::validate_memory(options.memory);
    detail::validate_smooth(options);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<Lbfgsb, Scalar, Dim>;
  using Model = detail::LimitedModel<Scalar, Dim, true>;

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    task.move_inside(state.point_.x);
    if (state.pairs_.capacity() != options_.memory) {
      state.pairs_ = {state.point_.x.size(), options_.memory, Model::work_vectors};
    }
    Model model(state.pairs_, task.box);
    return detail::Descent(task, options_, state.point_, "L-BFGS-B").minimize(model);
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<Lbfgsb<>>);

}  // namespace ravine
