#pragma once

#include <concepts>
#include <functional>
#include <iterator>
#include <ravine/core/types.hpp>
#include <type_traits>

namespace ravine {
namespace detail {

template <class Return, class X, class G>
std::type_identity<G> second_parameter(const std::function<Return(X, G)>&);

template <class G>
concept CopyOrConst =
    std::is_const_v<std::remove_reference_t<G>> || std::derived_from<G, Eigen::PlainObjectBase<G>>;

/// A callable that takes g by value would compile, and its subgradient would be lost.
template <class F>
concept LosesGradient = CopyOrConst<typename decltype(second_parameter(
    std::function{std::declval<std::decay_t<F>>()}))::type>;

}  // namespace detail

/// A callable `f(x, g)` that returns f(x) and writes every entry of one subgradient into g, which
/// arrives with the right size.
template <class F, class Scalar = double, int Dim = Eigen::Dynamic>
concept Oracle = !detail::LosesGradient<F> &&
                 requires(F & f, const Vector<Scalar, Dim>& x, Vector<Scalar, Dim>& g) {
  { f(x, g) } -> std::convertible_to<Scalar>;
};

namespace detail {

/// Instantiated for a callable that is no oracle, to put one sentence in place of a page of notes.
template <class F, Real Scalar, int Dim>
constexpr void explain_oracle() {
  static_assert(
      Oracle<F, Scalar, Dim>,
      "ravine: the function must look like "
      "double f(const Eigen::VectorXd& x, Eigen::VectorXd& g), in the solver's scalar "
      "type and size: it returns f(x) and writes a subgradient into g, taken by reference. "
      "For a function of x alone, pass ravine::differentiate(f) from <ravine/autodiff.hpp>, "
      "with f taking const auto& x, or ravine::FiniteDifferences(f)");
}

/// A std::vector, a std::array or the like, which is a common mistake for a start.
template <class X>
concept ForeignVector = !DenseExpression<X> && requires(const X& x) {
  std::data(x);
  std::size(x);
};

template <ForeignVector X>
constexpr auto explain_start() {
  static_assert(!ForeignVector<X>,
                "ravine: the start must be an Eigen vector, so pass a std::vector<double> v as "
                "Eigen::VectorXd::Map(v.data(), v.size())");
}

}  // namespace detail
}  // namespace ravine
