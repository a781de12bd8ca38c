#pragma once

#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/data/check_loss.hpp>
#include <ravine/models/quantile/options.hpp>
#include <type_traits>
#include <utility>

namespace ravine {
namespace detail::rq {

inline void validate_tau(double tau) {
  require(tau > 0 && tau < 1, "tau must lie strictly between 0 and 1", tau);
}

/// The weight of every row. That of a penalty's row is the change in its slope at zero.
template <Deferred B = Build>
VectorOf<B> row_weights(const Design<B>& design, const quantile::Options& options) {
  const Index n = design.data_rows();
  VectorOf<B> weights = VectorOf<B>::Constant(design.rows(), 2 * options.l1_penalty);
  weights.head(n).setOnes();
  if (options.weights.size() == 0) return weights;
  require_size(options.weights.size(), n, "weights");
  require_finite(options.weights, "weights");
  Index row = 0;
  const double least = options.weights.minCoeff(&row);
  if (least < 0) refuse("weights must not be negative, got ", least, " at index ", row);
  require_positive(options.weights.maxCoeff(), "at least one weight");
  weights.head(n) = options.weights;
  return weights;
}

/// Sets the slopes on either side of each row's kink.
template <Deferred B = Build>
void set_quantile(CheckLoss<B>& loss, const VectorOf<B>& weights, double tau) {
  const Index penalties = loss.rows() - loss.design.data_rows();
  loss.up = tau * weights;
  loss.down = (1 - tau) * weights;
  loss.up.tail(penalties) = loss.down.tail(penalties) = weights.tail(penalties) / 2;
}

/// The loss of a regression, whose slopes are still to be set.
template <MatrixExpression X, DenseExpression Y>
CheckLoss<> regression(const X& x, const Y& y, const quantile::Options& options,
                       bool own_x = false) {
  require(options.l1_penalty >= 0 && std::isfinite(options.l1_penalty),
          "l1_penalty must be finite and not negative", options.l1_penalty);
  Design<> design(x, options.intercept, options.l1_penalty > 0, own_x);
  require(design.cols() >= 1, "X must have at least one column", x.cols());
  Eigen::VectorXd response = to_vector<double, Eigen::Dynamic>(y, "y");
  require_size(response.size(), x.rows(), "y");
  require_finite(response, "y");
  response.conservativeResizeLike(Eigen::VectorXd::Zero(design.rows()));
  const Index p = design.cols();
  return {std::move(design), std::move(response), {}, {}, Eigen::VectorXd::Zero(p)};
}

/// The members of quantile::Loss, which as a plain class would compile them in every file.
template <Deferred B = Build>
class LossOracle {
 public:
  /// The number of coefficients.
  [[nodiscard]] Eigen::Index size() const { return loss_.design.cols(); }

  double operator()(const Eigen::VectorXd& beta, Eigen::VectorXd& g) const {
    require_size(beta.size(), size(), "beta");
    typename CheckLoss<B>::Evaluation at;
    loss_.evaluate(beta, at);
    g = at.gradient;
    return at.value;
  }

 protected:
  LossOracle(CheckLoss<B> loss, double tau, const quantile::Options& options)
      : loss_(std::move(loss)) {
    validate_tau(tau);
    static_cast<void>(loss_.design.column_sizes());  // it checks that X is finite
    set_quantile(loss_, row_weights(loss_.design, options), tau);
  }

 private:
  CheckLoss<B> loss_;
};

}  // namespace detail::rq

namespace quantile {

/// The sum of w max(tau r, (tau - 1) r), with r = y - X beta, as an oracle for any solver. Of the
/// options it uses the weights, the intercept and the penalty.
class Loss : public detail::rq::LossOracle<> {
 public:
  /// A dense X that is not a temporary is not copied, and must outlive the oracle.
  template <class X, DenseExpression Y>
  requires MatrixExpression<std::remove_cvref_t<X>> Loss(X&& x, const Y& y, double tau,
                                                         const Options& options = {})
      : LossOracle(detail::rq::regression(x, y, options, !std::is_lvalue_reference_v<X>), tau,
                   options) {}
};

}  // namespace quantile
}  // namespace ravine
