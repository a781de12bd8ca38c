#pragma once

#include <cmath>
#include <functional>
#include <ravine/core/require.hpp>
#include <ravine/line_search/strong_wolfe.hpp>
#include <utility>

namespace ravine {

/// The line search of the smooth methods: the strong Wolfe conditions, or an exact step.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
struct LineSearch {
  /// Returns the t > 0 that minimises f(x + t d), given x, the gradient there, and d.
  using Formula = std::function<Scalar(const Vector<Scalar, Dim>& x, const Vector<Scalar, Dim>& g,
                                       const Vector<Scalar, Dim>& d)>;

  /// c1: the share of the promised fall that a step must deliver.
  Scalar decrease = static_cast<Scalar>(1e-4);
  /// c2 in (c1, 1): the share of the slope that may be left.
  Scalar curvature = static_cast<Scalar>(0.9);
  /// Calls of f in one search.
  int max_trials = 50;
  /// If set, it replaces the search.
  Formula formula = {};

  /// Finds the minimum along the line numerically, to half the digits of the slope.
  static LineSearch exact() {
    return {.decrease = 0, .curvature = std::sqrt(detail::epsilon<Scalar>)};
  }

  static LineSearch exact(Formula step) {
    LineSearch search = exact();
    search.formula = std::move(step);
    return search;
  }
};

namespace detail {

template <Real Scalar, int Dim>
void validate(const LineSearch<Scalar, Dim>& search) {
  require_non_negative(search.decrease, "line_search.decrease");
  require(search.curvature > search.decrease && search.curvature < 1,
          "line_search.curvature must lie between line_search.decrease and 1", search.curvature);
  require(search.max_trials >= 1, "line_search.max_trials must be at least 1", search.max_trials);
}

/// Carries out a LineSearch.
template <Real Scalar, int Dim>
class LineSearcher {
 public:
  LineSearcher(const LineSearch<Scalar, Dim>& options, const Vector<Scalar, Dim>& x0)
      : options_(&options), wolfe_(x0, options.decrease, options.curvature, options.max_trials) {
    if (options.formula) descent_ = x0;
  }

  template <Objective<Scalar, Dim> F>
  Move<Scalar> search(F& f, const Point<Scalar, Dim>& from, Point<Scalar, Dim>& to,
                      const Ray<Scalar, Dim>& ray, Scalar limit) {
    if (!options_->formula) return wolfe_.search(f, from, to, ray, limit);
    descent_ = -ray.direction;
    Scalar step = options_->formula(from.x, from.gradient, descent_);
    if (!(step > 0)) return {Ending::exhausted};
    step = std::min(step, ray.reach(from.x));
    if (step > limit) return {Ending::unbounded};
    ray.place(from.x, step, to.x);
    if (!f.evaluate(to)) return {Ending::stopped};
    if (!to.finite()) return {Ending::cut_short};
    return {Ending::accepted, step, ray.direction.dot(to.gradient)};
  }

 private:
  const LineSearch<Scalar, Dim>* options_;
  StrongWolfe<Scalar, Dim> wolfe_;
  Vector<Scalar, Dim> descent_;
};

}  // namespace detail
}  // namespace ravine
