#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/core/types.hpp>

// Even in a template that is never used, the compiler builds the type of each expression that does
// not depend on a parameter, and Eigen's are slow to build. These names make them depend on one.
namespace ravine::detail::rq {

template <Deferred B, class T>
struct Dependent {
  using Type = T;
};

template <Deferred B, class T>
using Later = typename Dependent<B, T>::Type;

template <Deferred B>
using VectorOf = Later<B, Eigen::VectorXd>;
template <Deferred B>
using ArrayOf = Later<B, Eigen::ArrayXd>;
template <Deferred B>
using MatrixOf = Later<B, ColumnMatrix<>>;

}  // namespace ravine::detail::rq
