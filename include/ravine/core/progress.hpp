#pragma once

#include <concepts>
#include <cstdint>
#include <ravine/core/types.hpp>
#include <type_traits>

namespace ravine {

/// What an observer sees after each iteration. `x` is valid only during the call.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
struct Progress {
  std::int64_t iteration;  ///< from 1
  std::int64_t evaluations;
  double seconds;
  const Vector<Scalar, Dim>& x;  ///< the best point so far
  Scalar value;                  ///< f there
  Scalar latest_value;           ///< f at the last point tried, which may be worse
  Scalar gradient_norm;          ///< at the last point tried
  Scalar step;                   ///< how far this iteration moved
};

/// An observer's answer. It is not a bool, because libraries disagree on what true means.
enum class Action { proceed, stop };

/// A callable that takes a Progress and returns an Action, or nothing if it only watches.
template <class O, class Scalar = double, int Dim = Eigen::Dynamic>
concept Observer = std::same_as < std::invoke_result_t < O&,
        const Progress<Scalar, Dim>
& >, Action > || std::is_void_v<std::invoke_result_t<O&, const Progress<Scalar, Dim>&>>;

namespace detail {

struct NoObserver {
  template <Real Scalar, int Dim>
  void operator()(const Progress<Scalar, Dim>& /*progress*/) const {}
};

template <Real Scalar, int Dim, Observer<Scalar, Dim> O>
Action notify(O& observer, const Progress<Scalar, Dim>& progress) {
  if constexpr (std::is_void_v<decltype(observer(progress))>) {
    observer(progress);
    return Action::proceed;
  } else {
    return observer(progress);
  }
}

}  // namespace detail
}  // namespace ravine
