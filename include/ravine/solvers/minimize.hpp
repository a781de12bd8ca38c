#pragma once

#include <concepts>
#include <ravine/core/solver_interface.hpp>
#include <ravine/solvers/driver.hpp>
#include <ravine/solvers/large/alternation.hpp>
#include <ravine/solvers/plain_state.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <type_traits>

namespace ravine {
namespace detail {

inline constexpr Index default_max_dense_size = 2000;

}  // namespace detail

template <Real Scalar = double>
struct MinimizeOptions {
  /// The fall, relative to f, that the certificate may allow near x.
  Scalar accuracy = detail::default_accuracy<Scalar>();
  /// Up to this many variables the r-algorithm runs, with an n x n matrix and some 30 n^3
  /// multiplications. Beyond it, L-BFGS and averaged subgradients take turns in O(n) memory.
  Eigen::Index max_dense_size = detail::default_max_dense_size;
  /// The pairs that L-BFGS keeps.
  int memory = 10;
  Stop<Scalar> stop = {};
  /// Says that the problem is convex. With a finite box the result then has a proven gap.
  bool convex = false;
  /// The usual size of each variable; empty to judge it from the start.
  Vector<Scalar> typical_size = {};
  /// How far the first trial moves x; 0 to have it chosen.
  Scalar first_step = 0;
};

namespace detail {

/// The route for more variables than a dense matrix allows.
template <Real Scalar, int Dim, bool Bounded>
class LargeRoute : public SolverInterface<LargeRoute<Scalar, Dim, Bounded>, Scalar, Dim> {
 public:
  static constexpr bool takes_box = Bounded;
  static constexpr bool takes_constraints = Bounded;
  using State = PlainState<Scalar, Dim>;

  explicit LargeRoute(const MinimizeOptions<Scalar>& options) : options_(options) {}

  Result<Scalar, Dim> solve(Task<Scalar, Dim> task, State& state) const {
    task.convex = options_.convex;
    task.move_inside(state.x);
    // Its iterations do not grow with n as the r-algorithm's do.
    Evaluator<Scalar, Dim> run(task, with_backstop(options_.stop, 20'000), state.x,
                               "limited-memory BFGS");
    Merit<Scalar, Dim> f(run, task, {state.x, task.box, options_.typical_size, options_.first_step},
                         BoxKeeper::method);
    Point<Scalar, Dim> point(state.x);
    state.x.resize(0);  // minimize() made the state, and its memory counts here
    Alternation<Scalar, Dim, Bounded> method(point.x, options_.memory, task.box, options_.accuracy);
    ConstraintMemory<Scalar> memory;
    drive<Route{.dense = false, .constrained = Bounded}>(method, f, point, task, memory,
                                                         options_.accuracy, [] {});
    return run.result();
  }

 private:
  MinimizeOptions<Scalar> options_;
};

RAVINE_DETAIL_COMPILED(struct Run<LargeRoute<double, Eigen::Dynamic, false>>);
RAVINE_DETAIL_COMPILED(struct Run<LargeRoute<double, Eigen::Dynamic, true>>);

template <class X>
using ScalarOf = std::conditional_t<Real<typename X::Scalar>, typename X::Scalar, double>;

template <class X>
using OptionsFor = MinimizeOptions<ScalarOf<X>>;

template <class R>
concept Region = requires(const R& region) {
  region.lower;
}
|| requires(const R& region) { region.equalities; };

/// Anything else in the place of an observer is one, and the solver checks it.
template <class O>
concept Watcher = !Region<std::remove_cvref_t<O>> && !requires(O & options) {
  options.max_dense_size;
};

/// The size type that the function takes: dynamic unless it insists on x0's fixed one.
template <class F, class X, class... Regions>
constexpr int dim_for() {
  constexpr int fixed = X::SizeAtCompileTime;
  if constexpr ((std::same_as<Regions, Constraints<ScalarOf<X>, fixed>> || ...)) {
    return fixed;
  } else {
    return Oracle<F, ScalarOf<X>> ? Eigen::Dynamic : fixed;
  }
}

/// Stands for the options of a call that gives none.
template <class X>
struct Defaults : OptionsFor<X> {};

template <bool Maximize, class F, DenseExpression X, class Options, class O, Region... Regions>
auto optimize(F& f, const X& x0, const Options& options, O& observer, const Regions&... region) {
  using Scalar = ScalarOf<X>;
  constexpr int dim = dim_for<F, X, Regions...>();
  static_assert(Observer<O, Scalar, dim>,
                "ravine: an observer takes a const ravine::Progress& and returns nothing or a "
                "ravine::Action");
  static_assert((RegionOf<Regions, RAlgorithm<Scalar, dim>, Scalar, dim> && ...),
                "ravine: a Box needs the scalar type of x0, and Constraints<Scalar, Dim> also the "
                "size that f takes");
  validate_memory(options.memory);
  require_non_negative(options.max_dense_size, "max_dense_size");
  require_non_negative(options.first_step, "first_step");
  constexpr bool constrained = (std::same_as<Regions, Constraints<Scalar, dim>> || ...);
  const DenseRoute<Scalar, dim, constrained> dense({.accuracy = options.accuracy,
                                                    .step = {.initial = options.first_step},
                                                    .stop = options.stop,
                                                    .convex = options.convex,
                                                    .typical_size = options.typical_size});
  const auto run = [&](const auto& solver) {
    if constexpr (Maximize) {
      return solver.maximize(f, x0, region..., observer);
    } else {
      return solver.minimize(f, x0, region..., observer);
    }
  };
  // Where the type of x0 already rules the large route out, it is not compiled.
  constexpr bool is_small = std::same_as<Options, Defaults<X>> &&
                            X::MaxSizeAtCompileTime != Eigen::Dynamic &&
                            X::MaxSizeAtCompileTime <= default_max_dense_size;
  if constexpr (dim == Eigen::Dynamic && !is_small) {
    using Large = LargeRoute<Scalar, dim, sizeof...(Regions) != 0>;
    if (x0.size() > options.max_dense_size) return run(Large(options));
  }
  return run(dense);
}

}  // namespace detail

/// Minimises f, smooth or not, with no tuning: minimize(f, x0[, box or constraints][, options]
/// [, observer]). `result.method` says which method ran.
template <class F, DenseExpression X, detail::Watcher O = detail::NoObserver>
auto minimize(F&& f, const X& x0, const detail::OptionsFor<X>& options, O&& observer = {}) {
  return detail::optimize<false>(f, x0, options, observer);
}

template <class F, DenseExpression X, detail::Region R, detail::Watcher O = detail::NoObserver>
auto minimize(F&& f, const X& x0, const R& region, const detail::OptionsFor<X>& options,
              O&& observer = {}) {
  return detail::optimize<false>(f, x0, options, observer, region);
}

template <class F, DenseExpression X, detail::Watcher O = detail::NoObserver>
auto minimize(F&& f, const X& x0, O&& observer = {}) {
  return detail::optimize<false>(f, x0, detail::Defaults<X>{}, observer);
}

template <class F, DenseExpression X, detail::Region R, detail::Watcher O = detail::NoObserver>
auto minimize(F&& f, const X& x0, const R& region, O&& observer = {}) {
  return detail::optimize<false>(f, x0, detail::Defaults<X>{}, observer, region);
}

/// As minimize(). f returns its own value and supergradient, and the result holds its own value.
template <class F, DenseExpression X, detail::Watcher O = detail::NoObserver>
auto maximize(F&& f, const X& x0, const detail::OptionsFor<X>& options, O&& observer = {}) {
  return detail::optimize<true>(f, x0, options, observer);
}

template <class F, DenseExpression X, detail::Region R, detail::Watcher O = detail::NoObserver>
auto maximize(F&& f, const X& x0, const R& region, const detail::OptionsFor<X>& options,
              O&& observer = {}) {
  return detail::optimize<true>(f, x0, options, observer, region);
}

template <class F, DenseExpression X, detail::Watcher O = detail::NoObserver>
auto maximize(F&& f, const X& x0, O&& observer = {}) {
  return detail::optimize<true>(f, x0, detail::Defaults<X>{}, observer);
}

template <class F, DenseExpression X, detail::Region R, detail::Watcher O = detail::NoObserver>
auto maximize(F&& f, const X& x0, const R& region, O&& observer = {}) {
  return detail::optimize<true>(f, x0, detail::Defaults<X>{}, observer, region);
}

/// These two only put one sentence in place of a list of candidates.
template <class F, detail::ForeignVector X, class... Rest>
auto minimize(F&& /*f*/, const X& /*x0*/, Rest&&... /*rest*/) {
  detail::explain_start<X>();
  return Result<>{};
}

template <class F, detail::ForeignVector X, class... Rest>
auto maximize(F&& f, const X& x0, Rest&&... /*rest*/) {
  return ravine::minimize(f, x0);
}

}  // namespace ravine
