#pragma once

#include <concepts>
#include <ravine/solvers/constrained/search.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// What a run of a self-tuning method must be able to do. Only that is compiled.
struct Route {
  bool dense;
  bool constrained;
};

/// Takes a self-tuning method from the first call to the verdict. `prepare` runs once the function
/// can be called.
template <Route R, Real Scalar, int Dim, std::invocable Prepare>
void drive(Method<Scalar, Dim>& method, Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point,
           const Task<Scalar, Dim>& task, ConstraintMemory<Scalar>& memory, Scalar accuracy,
           Prepare prepare) {
  Restarts<Scalar, Dim> restarts(method, f, point, accuracy);
  if constexpr (R.constrained) {
    if (task.constraints != nullptr) {
      Penalty<Scalar, Dim> penalty(*task.constraints, point.x, memory);
      f.attach(penalty);
      if constexpr (R.dense) f.keep_cuts(task);
      prepare();
      return restarts.finish(ConstrainedSearch(restarts, penalty).template solve<R.dense>());
    }
  }
  if constexpr (R.dense) f.keep_cuts(task);
  prepare();
  f.evaluate(point);
  restarts.finish(restarts.refine(restarts.search()));
}

}  // namespace ravine::detail
