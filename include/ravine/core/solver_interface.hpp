#pragma once

#include <concepts>
#include <ravine/core/compiled.hpp>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/oracle.hpp>
#include <ravine/core/progress.hpp>
#include <ravine/core/result.hpp>
#include <type_traits>
#include <utility>

namespace ravine::detail {

/// Where a run starts: an Eigen vector, or the solver's State, which the run then updates.
template <class S, class Solver>
concept StartOf =
    DenseExpression<std::remove_cvref_t<S>> || std::same_as < std::remove_reference_t<S>,
typename Solver::State > ;

template <Real Scalar, int Dim>
void accept_region(const Box<Scalar, Dim>& box);

/// A Box of any size type, for a solver that `takes_box`, or Constraints, for one that
/// `takes_constraints`.
template <class R, class Solver, class Scalar, int Dim>
concept RegionOf = (Solver::takes_box && requires(const R& box) { accept_region<Scalar>(box); }) ||
                   (Solver::takes_constraints && std::same_as<R, Constraints<Scalar, Dim>>);

/// All of a run that does not depend on the types of the callables. Its functions are defined
/// outside the class, since an inline one is compiled even where a library holds it.
template <class Solver, Real Scalar = double, int Dim = Eigen::Dynamic, Deferred = Build>
struct Run {
  static Result<Scalar, Dim> from_state(const Solver& solver, const Task<Scalar, Dim>& task,
                                        typename Solver::State& state);
  /// It empties x0, whose memory would count for the whole run.
  static Result<Scalar, Dim> from_point(const Solver& solver, const Task<Scalar, Dim>& task,
                                        Vector<Scalar, Dim>& x0);
};

template <class Solver, Real Scalar, int Dim, Deferred B>
Result<Scalar, Dim> Run<Solver, Scalar, Dim, B>::from_state(const Solver& solver,
                                                            const Task<Scalar, Dim>& task,
                                                            typename Solver::State& state) {
  return solver.solve(task, state);
}

template <class Solver, Real Scalar, int Dim, Deferred B>
Result<Scalar, Dim> Run<Solver, Scalar, Dim, B>::from_point(const Solver& solver,
                                                            const Task<Scalar, Dim>& task,
                                                            Vector<Scalar, Dim>& x0) {
  typename Solver::State state(x0);
  if constexpr (Dim == Eigen::Dynamic) x0.resize(0);
  return from_state(solver, task, state);
}

/// The calls that all solvers share. A solver supplies a State that can be made from x0, and
/// `solve(task, state)`.
template <class Solver, Real Scalar, int Dim>
class SolverInterface {
 public:
  static constexpr bool takes_box = false;
  static constexpr bool takes_constraints = false;

  template <Oracle<Scalar, Dim> F, StartOf<Solver> Start, Observer<Scalar, Dim> O = NoObserver>
  Result<Scalar, Dim> minimize(F&& f, Start&& start, O&& observer = {}) const {
    return launch({.sign = 1}, f, start, observer);
  }

  /// The function returns its own value and supergradient, and the result holds its own value.
  template <Oracle<Scalar, Dim> F, StartOf<Solver> Start, Observer<Scalar, Dim> O = NoObserver>
  Result<Scalar, Dim> maximize(F&& f, Start&& start, O&& observer = {}) const {
    return launch({.sign = -1}, f, start, observer);
  }

  template <Oracle<Scalar, Dim> F, StartOf<Solver> Start, RegionOf<Solver, Scalar, Dim> Region,
            Observer<Scalar, Dim> O = NoObserver>
  Result<Scalar, Dim> minimize(F&& f, Start&& start, const Region& region,
                               O&& observer = {}) const {
    return launch_within(region, {.sign = 1}, f, start, observer);
  }

  template <Oracle<Scalar, Dim> F, StartOf<Solver> Start, RegionOf<Solver, Scalar, Dim> Region,
            Observer<Scalar, Dim> O = NoObserver>
  Result<Scalar, Dim> maximize(F&& f, Start&& start, const Region& region,
                               O&& observer = {}) const {
    return launch_within(region, {.sign = -1}, f, start, observer);
  }

  template <class F, class... Rest>
  requires(!Oracle<F, Scalar, Dim>) auto minimize(F&& /*f*/, Rest&&... /*rest*/) const {
    explain_oracle<F, Scalar, Dim>();
    return Result<Scalar, Dim>{};
  }

  template <class F, class... Rest>
  requires(!Oracle<F, Scalar, Dim>) auto maximize(F&& f, Rest&&... /*rest*/) const {
    return minimize(f);
  }

  template <Oracle<Scalar, Dim> F, ForeignVector X, class... Rest>
  auto minimize(F&& /*f*/, const X& /*start*/, Rest&&... /*rest*/) const {
    explain_start<X>();
    return Result<Scalar, Dim>{};
  }

  template <Oracle<Scalar, Dim> F, ForeignVector X, class... Rest>
  auto maximize(F&& f, const X& start, Rest&&... /*rest*/) const {
    return minimize(f, start);
  }

 private:
  template <class Region, class... Rest>
  Result<Scalar, Dim> launch_within(const Region& region, Task<Scalar, Dim> task,
                                    Rest&... rest) const {
    if constexpr (std::same_as<Region, Constraints<Scalar, Dim>>) {
      task.constraints = &region;
      task.box = region.box ? &*region.box : nullptr;
      return launch(task, rest...);
    } else if constexpr (std::same_as<Region, Box<Scalar, Dim>>) {
      task.box = &region;
      return launch(task, rest...);
    } else {
      const Box<Scalar, Dim> box{to_vector<Scalar, Dim>(region.lower, "box.lower"),
                                 to_vector<Scalar, Dim>(region.upper, "box.upper")};
      return launch_within(box, task, rest...);
    }
  }

  template <class F, class Start, class O>
  Result<Scalar, Dim> launch(Task<Scalar, Dim> task, F& f, Start& start, O& observer) const {
    const auto oracle = [&f](const Vector<Scalar, Dim>& x, Vector<Scalar, Dim>& g) {
      return static_cast<Scalar>(f(x, g));
    };
    const auto watch = [&observer](const Progress<Scalar, Dim>& p) { return notify(observer, p); };
    task.oracle = decltype(task.oracle)(oracle);
    if constexpr (!std::same_as<O, NoObserver>) task.observer = decltype(task.observer)(watch);
    const auto& solver = static_cast<const Solver&>(*this);
    if constexpr (DenseExpression<std::remove_const_t<Start>>) {
      Vector<Scalar, Dim> x0 = to_start<Scalar, Dim>(start);
      return Run<Solver, Scalar, Dim>::from_point(solver, task, x0);
    } else {
      return Run<Solver, Scalar, Dim>::from_state(solver, task, start);
    }
  }
};

}  // namespace ravine::detail
