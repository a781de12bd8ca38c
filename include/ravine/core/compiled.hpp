#pragma once

#include <concepts>
#include <ravine/core/thread_runtime.hpp>  // lends ravine::compiled the threads of this file
#include <ravine/core/types.hpp>
#include <type_traits>

// How a file avoids compiling what it does not call, or what ravine::compiled already holds.
namespace ravine::detail {

/// Eigen's settings that decide how a matrix is laid out and freed. They are part of every name in
/// ravine::compiled, so a file built with others fails to link, where it would corrupt the heap.
template <int Alignment, int PlainMalloc, int Order>
struct NeedsTheSameEigenFlagsAsRavineCompiled {};

using Build =
    NeedsTheSameEigenFlagsAsRavineCompiled<EIGEN_DEFAULT_ALIGN_BYTES, EIGEN_MALLOC_ALREADY_ALIGNED,
                                           Eigen::MatrixXd::IsRowMajor>;

/// A plain inline function instantiates all that it uses in every file that includes it. Under
/// `template <Deferred = Build>`, a function or class does so only where it is used.
template <class T>
concept Deferred = std::same_as<T, Build>;

template <Deferred B, class T>
struct Dependent {
  using Type = T;
};

/// Even in a template that is never used, the compiler builds the type of each expression that does
/// not depend on a parameter, and Eigen's are slow to build. These names make them depend on one.
template <Deferred B, class T>
using Later = typename Dependent<B, T>::Type;

template <Deferred B>
using VectorOf = Later<B, Eigen::VectorXd>;
template <Deferred B>
using ArrayOf = Later<B, Eigen::ArrayXd>;
template <Deferred B>
using MatrixOf = Later<B, ColumnMatrix<>>;

}  // namespace ravine::detail

// NOLINTBEGIN(bugprone-macro-parentheses): a name and a signature cannot stand in parentheses
/// Defines a declared function, which is no template and so has an address, as one call of a
/// deferred one. The body of a class template's friend is compiled only where it is used.
#define RAVINE_DETAIL_DEFER(Name, signature, call) \
  template <::ravine::detail::Deferred>            \
  struct Name {                                    \
    friend signature { return call; }              \
  };                                               \
  static_assert(std::is_empty_v<Name<::ravine::detail::Build>>)
// NOLINTEND(bugprone-macro-parentheses)

/// Names an instantiation that ravine::compiled holds. Its sources redefine this to make it.
#if defined(RAVINE_COMPILED)
#define RAVINE_DETAIL_COMPILED(...) extern template __VA_ARGS__
#else
#define RAVINE_DETAIL_COMPILED(...) static_assert(true)
#endif
