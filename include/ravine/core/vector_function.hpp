#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <ravine/core/require.hpp>
#include <ravine/core/row_matrix.hpp>
#include <utility>

namespace Eigen {
// Declared here, so that only a caller who uses it pays for its header.
template <class Scalar, int Options, class StorageIndex>
class SparseMatrix;
}  // namespace Eigen

namespace ravine::detail {

template <class F, class Jacobian, class Scalar, int Dim>
concept Fills = std::invocable < F&,
        const Vector<Scalar, Dim>
&, Vector<Scalar>&, Jacobian& > ;

/// A function that writes values and their Jacobian, dense or sparse. Copies share the callable,
/// and each has a Jacobian of its own.
template <Real Scalar, int Dim>
class VectorFunction {
  using Dense = Matrix<Scalar>;
  using ByColumns = Eigen::SparseMatrix<Scalar, Eigen::ColMajor, int>;
  using ByRows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor, int>;

 public:
  VectorFunction() = default;

  template <class F>
  requires Fills<F, Dense, Scalar, Dim> || Fills<F, ByColumns, Scalar, Dim> ||
      Fills<F, ByRows, Scalar, Dim>
      VectorFunction(F f) {  // NOLINT(google-explicit-constructor): as std::function
    if constexpr (Fills<F, Dense, Scalar, Dim>) {
      wrap<Dense>(std::move(f));
    } else if constexpr (Fills<F, ByColumns, Scalar, Dim>) {
      wrap<ByColumns>(std::move(f));
    } else {
      wrap<ByRows>(std::move(f));
    }
  }

  explicit operator bool() const { return static_cast<bool>(call_); }

  /// `values` must have its size.
  void operator()(const Vector<Scalar, Dim>& x, Vector<Scalar>& values, RowMatrix<Scalar>& rows) {
    call_(x, values, rows);
  }

 private:
  template <class Jacobian, class F>
  void wrap(F f) {
    call_ = [shared = std::make_shared<F>(std::move(f)), jacobian = Jacobian()](
                const Vector<Scalar, Dim>& x, Vector<Scalar>& values,
                RowMatrix<Scalar>& rows) mutable {
      const Index count = values.size();
      values.setConstant(not_a_number<Scalar>);
      jacobian.resize(count, x.size());
      jacobian.setZero();
      (*shared)(x, values, jacobian);
      require_size(values.size(), count, "the values of constraints.nonlinear");
      if (jacobian.rows() != count || jacobian.cols() != x.size()) {
        refuse("the Jacobian of constraints.nonlinear must be ", count, " x ", x.size(), ", got ",
               jacobian.rows(), " x ", jacobian.cols());
      }
      rows.assign(jacobian);
    };
  }

  std::function<void(const Vector<Scalar, Dim>&, Vector<Scalar>&, RowMatrix<Scalar>&)> call_;
};

}  // namespace ravine::detail
