#pragma once

#include <algorithm>
#include <ravine/core/solver_interface.hpp>
#include <ravine/solvers/bundle/proximal_step.hpp>
#include <ravine/solvers/driver.hpp>
#include <ravine/solvers/plain_state.hpp>

namespace ravine {

/// The proximal bundle method, for a convex f whose calls are costly or inexact. It solves a
/// quadratic program for each call, and so makes few. An inexact oracle may report too low a value,
/// if its plane still lies below f.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class Bundle : public detail::SolverInterface<Bundle<Scalar, Dim>, Scalar, Dim> {
 public:
  static constexpr bool takes_box = true;

  struct Options {
    /// The fall, relative to f, that the certificate may allow near x.
    Scalar accuracy = detail::default_accuracy<Scalar>();
    /// The most cuts to keep, at least 2; 0 for 2n + 50, up to 1500.
    Eigen::Index max_cuts = 0;
    Stop<Scalar> stop = {};
    /// The usual size of each variable; empty to judge it from the start.
    Vector<Scalar> typical_size = {};
    /// About how far the first trial moves x; 0 to have it chosen.
    Scalar first_step = 0;
  };

  using State = detail::PlainState<Scalar, Dim>;

  Bundle() = default;

  explicit Bundle(const Options& options) : options_(options) {
    detail::validate_accuracy(options.accuracy);
    detail::require(options.max_cuts == 0 || options.max_cuts >= 2,
                    "max_cuts must be 0 or at least 2", options.max_cuts);
    detail::validate(options.stop);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<Bundle, Scalar, Dim>;

  Result<Scalar, Dim> solve(detail::Task<Scalar, Dim> task, State& state) const {
    using namespace detail;
    task.convex = true;
    task.move_inside(state.x);
    const Index n = state.x.size();
    Evaluator<Scalar, Dim> run(task, with_backstop(options_.stop, 5000 + 100 * n), state.x,
                               "bundle method");
    Merit<Scalar, Dim> f(run, task, {state.x, task.box, options_.typical_size, options_.first_step},
                         BoxKeeper::method);
    const Index cuts =
        options_.max_cuts > 0 ? options_.max_cuts : std::min<Index>(2 * n + 50, 1500);
    ProximalStep<Scalar, Dim> method(state.x, cuts, task.box, options_.accuracy);
    Point<Scalar, Dim> centre(state.x);
    ConstraintMemory<Scalar> none;
    drive<Route{.dense = false, .constrained = false}>(method, f, centre, task, none,
                                                       options_.accuracy, [] {});
    state.x = run.best_x();
    return run.result();
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<Bundle<>>);

}  // namespace ravine
