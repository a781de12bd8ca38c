#pragma once

#include <concepts>
#include <functional>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigenvalues.hpp>
#include <ravine/autodiff/jacobian.hpp>
#include <ravine/autodiff/mixed.hpp>
#include <ravine/autodiff/products.hpp>
#include <ravine/autodiff/recording.hpp>
#include <ravine/autodiff/reductions.hpp>
#include <ravine/autodiff/refusals.hpp>
#include <ravine/autodiff/solves.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/core/require.hpp>
#include <ravine/core/types.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::autodiff {

/// A function, or a callable whose parameter types are all written out.
template <class F>
concept NotGeneric = requires(F f) {
  std::function{f};
};

template <class F, class T, int Dim>
concept Takes = requires(F& f, const ActiveVector<T, Dim>& x) {
  f(x);
};

template <Real T, class Output>
Active<T> to_scalar(const Output& output) {
  if constexpr (DenseExpression<Output>) {
    require_size(output.size(), 1, "the value of a differentiated objective or single constraint");
    return output.eval().coeff(0, 0);
  } else {
    static_assert(std::convertible_to<Output, Active<T>>,
                  "ravine: a differentiated function must return a number or an Eigen vector");
    return output;
  }
}

template <Real T, class Output>
void to_entries(const Output& output, std::vector<Active<T>>& entries) {
  if constexpr (DenseExpression<Output>) {
    using Entries = Eigen::Matrix<Active<T>, Eigen::Dynamic, Eigen::Dynamic>;
    entries.resize(static_cast<std::size_t>(output.size()));
    Eigen::Map<Entries>(entries.data(), output.rows(), output.cols()) = output.matrix();
  } else {
    entries.assign(1, to_scalar<T>(output));
  }
}

/// What differentiate() returns.
template <std::move_constructible F>
class Differentiated {
 public:
  explicit Differentiated(F f) : f_(std::move(f)) {}

  /// Returns f(x) and writes a subgradient.
  template <Real T, int Dim>
  requires Takes<F, T, Dim> T operator()(const std::type_identity_t<Vector<T, Dim>>& x,
                                         Vector<T, Dim>& g) const {
    const Recording<T, Dim> recording(x);
    const Active<T> output = to_scalar<T>(f_(recording.input()));
    recording.write_gradient(output, g);
    return output.value();
  }

  /// For an f that returns a vector: writes its values, and a subgradient of each as a row.
  template <Real T, int Dim, DenseExpression Values, DenseExpression Jacobian>
  requires Takes<F, T, Dim>
  void operator()(const Vector<T, Dim>& x, Values& values, Jacobian& jacobian) const {
    const Recording<T, Dim> recording(x);
    // Its memory is kept between calls. It is taken out meanwhile, since f may call this again.
    thread_local std::vector<Active<T>> spare;
    std::vector<Active<T>> entries = std::exchange(spare, {});
    to_entries<T>(f_(recording.input()), entries);
    require_size(std::ssize(entries), values.size(),
                 "the vector that a differentiated function returns");
    jacobian.resize(values.size(), x.size());
    jacobian.setZero();
    auto& sweeper = RowSweeper<T>::local();
    sweeper.prepare(recording.frame());
    for (Index i = 0; i < values.size(); ++i) {
      const Active<T> entry = item(entries, i);
      values[i] = entry.value();
      sweeper.sweep(entry, x.size(), [&](Index j, T derivative) { jacobian(i, j) = derivative; });
    }
    spare = std::move(entries);
  }

 private:
  mutable F f_;
};

}  // namespace detail::autodiff

/// Turns a generic function of x alone into an oracle, by reverse-mode differentiation. f gets a
/// const Eigen vector of scalars that record what is done with them. It returns one of those, a
/// plain number, or an Eigen vector for a block of constraints.
template <std::move_constructible F>
auto differentiate(F f) {
  static_assert(
      !detail::autodiff::NotGeneric<F>,
      "ravine: differentiate needs a generic function, such as [](const auto& x) { return "
      "x.squaredNorm(); }. For one that takes only doubles, use ravine::FiniteDifferences");
  return detail::autodiff::Differentiated<F>(std::move(f));
}

}  // namespace ravine
