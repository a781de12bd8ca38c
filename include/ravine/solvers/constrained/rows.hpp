#pragma once

#include <algorithm>
#include <concepts>
#include <ravine/core/constraints.hpp>
#include <ravine/core/point.hpp>

namespace ravine::detail {

/// All constraints but the domain and the box, as rows lower <= c(x) <= upper, in the order of
/// Multipliers.
template <Real Scalar, int Dim>
class Rows {
 public:
  using Function = typename Constraints<Scalar, Dim>::Function;

  Rows(const Constraints<Scalar, Dim>& constraints, const Vector<Scalar, Dim>& x0)
      : constraints_(&constraints),
        nonlinear_(constraints.nonlinear.function),
        gradient_(x0),
        values_(constraints.nonlinear.lower.size()) {
    require_non_negative(constraints.tolerance, "constraints.tolerance");
    for (const auto* group :
         {&constraints.inequalities, &constraints.equalities, &constraints.domain}) {
      if (std::any_of(group->begin(), group->end(), [](const Function& c) { return !c; }))
        refuse("every constraint must hold a function, got an empty one");
    }
    sides_.insert(sides_.end(), constraints.inequalities.size(), {-infinity<Scalar>, 0});
    sides_.insert(sides_.end(), constraints.equalities.size(), {0, 0});
    const auto& [matrix, lower, upper] = constraints.linear;
    validate(matrix, x0.size());
    add_sides(lower, upper, matrix.rows(), "constraints.linear");
    if (static_cast<bool>(nonlinear_) != (values_.size() > 0))
      refuse("constraints.nonlinear needs a function and its bounds, got only one of them");
    add_sides(constraints.nonlinear.lower, constraints.nonlinear.upper, values_.size(),
              "constraints.nonlinear");
  }

  struct Sides {
    Scalar lower;
    Scalar upper;

    /// How far a value lies outside; negative inside.
    [[nodiscard]] Scalar excess(Scalar value) const {
      return std::max(value - upper, lower - value);
    }
  };

  [[nodiscard]] Index count() const { return sides_.count(); }
  const Sides& operator[](Index j) const { return sides_[j]; }

  /// Calls visit(j, value, gradient) for each row. Only one function's gradient is held at a time.
  template <std::invocable<Index, Scalar, const Row<Scalar>&> Visit>
  void evaluate(const Vector<Scalar, Dim>& x, Visit visit) {
    Index j = 0;
    for (const auto* group : {&constraints_->inequalities, &constraints_->equalities}) {
      for (const Function& function : *group) {
        const Scalar value = call(function, x);
        visit(j++, value, Row<Scalar>{gradient_.data(), nullptr, x.size()});
      }
    }
    const RowMatrix<Scalar>& matrix = constraints_->linear.matrix;
    for (Index k = 0; k < matrix.rows(); ++k) visit(j++, matrix[k].dot(x.data()), matrix[k]);
    if (nonlinear_) nonlinear_(x, values_, jacobian_);
    for (Index k = 0; k < values_.size(); ++k) visit(j++, values_[k], jacobian_[k]);
  }

  /// The value of one function, whose subgradient is then `gradient()`.
  Scalar call(const Function& function, const Vector<Scalar, Dim>& x) {
    gradient_.setConstant(not_a_number<Scalar>);
    const Scalar value = function(x, gradient_);
    require_size(gradient_.size(), x.size(), "a constraint's subgradient g");
    return value;
  }

  [[nodiscard]] const Vector<Scalar, Dim>& gradient() const { return gradient_; }

 private:
  static void validate(const RowMatrix<Scalar>& matrix, Index n) {
    if (matrix.rows() > 0 && matrix.cols() != n)
      refuse("constraints.linear.matrix must have ", n, " columns, got ", matrix.cols());
    for (Index j = 0; j < matrix.rows(); ++j) {
      if (!std::isfinite(matrix[j].norm()))
        refuse("constraints.linear.matrix must be finite, got NaN or infinity in row ", j);
    }
  }

  void add_sides(const Vector<Scalar>& lower, const Vector<Scalar>& upper, Index count,
                 std::string_view name) {
    require_size(lower.size(), count, concat(name, ".lower"));
    require_size(upper.size(), count, concat(name, ".upper"));
    for (Index j = 0; j < count; ++j) {
      if (!(lower[j] <= upper[j] && lower[j] < infinity<Scalar> && upper[j] > -infinity<Scalar>)) {
        refuse(name, " must have lower <= upper and allow a finite value, got [", lower[j], ", ",
               upper[j], "] in row ", j);
      }
      sides_.push_back({lower[j], upper[j]});
    }
  }

  const Constraints<Scalar, Dim>* constraints_;
  VectorFunction<Scalar, Dim> nonlinear_;
  Indexed<Sides> sides_;
  Vector<Scalar, Dim> gradient_;
  Vector<Scalar> values_;
  RowMatrix<Scalar> jacobian_;
};

/// The objective and every row, with their gradients, at one point.
template <Real Scalar, int Dim>
struct Linearization {
  Point<Scalar, Dim> objective;
  Vector<Scalar> values;
  RowMatrix<Scalar> gradients = {};
};

}  // namespace ravine::detail
