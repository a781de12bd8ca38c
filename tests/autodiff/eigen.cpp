#include <Eigen/SparseCore>

#include "autodiff/checks.hpp"

namespace autodiff_eigen {

using namespace autodiff_checks;

const VectorXd at = random_matrix(6, 1, 1);
const MatrixXd a = random_matrix(40, 6, 2);
const VectorXd b = random_matrix(40, 1, 3);
const MatrixXd q = random_matrix(6, 6, 4);
const VectorXd c = random_matrix(6, 1, 5);

TEST_CASE("products with dense matrices are differentiated") {
  const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows = a;
  const Eigen::Matrix2d small = q.topLeftCorner(2, 2);
  CHECK_SMOOTH(at, (a * x - b).squaredNorm());
  CHECK_SMOOTH(at, (b - a * x).template lpNorm<1>());
  CHECK_SMOOTH(at, (a * x).maxCoeff() + (by_rows * x).minCoeff());
  CHECK_SMOOTH(at, (a.transpose() * (b - 2 * a * x)).norm());
  CHECK_SMOOTH(at, x.dot(c) * c.dot(x) + x.dot(q * x));
  CHECK_SMOOTH(at, x.transpose() * q * x);
  CHECK_SMOOTH(at, 0.5 * x.transpose() * q * x + c.dot(x));
  CHECK_SMOOTH(at, exp(c.transpose() * x) + (x[0] * (q * x)).sum());
  CHECK_SMOOTH(at, (small * x.head(2) + small * x.template tail<2>()).norm());
  CHECK_SMOOTH(at,
               (q.triangularView<Eigen::Upper>() * x).dot(q.selfadjointView<Eigen::Lower>() * x));
  CHECK_SMOOTH(at, (c.asDiagonal() * x).norm() + (x * c.transpose() - q).norm());
  CHECK_SMOOTH(at,
               (a.leftCols(2) * x.reshaped(2, 3)).norm() + (x.reshaped(2, 3) * c.head(3)).norm());
  CHECK_SMOOTH(at, (x.reshaped(2, 3) * x.reshaped(3, 2)).squaredNorm());
}

TEST_CASE("products with sparse matrices are differentiated") {
  const Eigen::SparseMatrix<double> s = a.cwiseMax(0.0).sparseView();
  const Eigen::SparseMatrix<double, Eigen::RowMajor> r = q.cwiseMin(0.0).sparseView();
  CHECK_SMOOTH(at, (s * x - b).squaredNorm());
  CHECK_SMOOTH(at, (s.transpose() * (b - s * x)).norm());
  CHECK_SMOOTH(at, x.transpose() * r * x);
  CHECK_SMOOTH(at, (2 * r * x.cwiseAbs()).template lpNorm<Eigen::Infinity>());
  CHECK_SMOOTH(at, x.dot(r.selfadjointView<Eigen::Lower>() * x));
  CHECK_SMOOTH(at, (s.leftCols(3) * x.reshaped(3, 2)).norm());
}

TEST_CASE("array expressions and reductions are differentiated") {
  CHECK_SMOOTH(at, (1 - b.array() * (a * x).array()).max(0.0).mean());
  CHECK_SMOOTH(at, (x - c).cwiseMax(0.0).sum() + x.cwiseMin(c).prod());
  CHECK_SMOOTH(at, log(x.array().exp().sum()) + (x.array().square() + 1).log().sum());
  CHECK_SMOOTH(at, (x.array().abs().pow(1.5) / c.array() + c.array() / x.array().cosh()).sum());
  CHECK_SMOOTH(at, (x.array().pow(3) + x.array().tanh() + x.array().abs().sqrt().log1p()).sum());
  CHECK_SMOOTH(at, (x.array() > 0).select(2 * x, x.cwiseProduct(c) / 3).sum());
  CHECK_SMOOTH(
      at, (x.tail(5) - x.head(5)).cwiseAbs().maxCoeff() + x.segment(1, 3).template lpNorm<3>());
  CHECK_SMOOTH(at, x.reshaped(2, 3).colwise().norm().sum() + x.normalized()[0] + x.stableNorm());
  CHECK_SMOOTH(at, (x[0] * (-x[1] * b.array()).exp() + x[2] - b.array()).square().sum());
}

TEST_CASE("either operand of a coefficient-wise operation may be the plain one") {
  const auto derivative = [](const auto& f) { return gradient(ravine::differentiate(f), at); };
  const VectorXd above = (at.array() > c.array()).cast<double>();
  const VectorXd sums = q.rowwise().sum();
  CHECK(derivative(OF_X(x.array().max(c.array()).sum())) == above);
  CHECK(derivative(OF_X(c.cwiseMax(x).sum() - c.array().min(x.array()).sum() + x.sum())) ==
        2 * above);
  CHECK(derivative(OF_X(c.cwiseQuotient(x).sum())).isApprox(-c.cwiseQuotient(at.cwiseAbs2())));
  CHECK(derivative(OF_X((q.array().colwise() * x.array()).sum())).isApprox(sums));
  CHECK(derivative(OF_X((q.array().colwise() / x.array()).sum()))
            .isApprox(-sums.cwiseQuotient(at.cwiseAbs2())));

  VectorXd values(6);
  MatrixXd jacobian;
  ravine::differentiate(OF_X(c.cwiseMax(x)))(at, values, jacobian);
  CHECK(jacobian == MatrixXd(above.asDiagonal()));
}

TEST_CASE("a factor may change or vanish before the sweep") {
  check_smooth(
      [](const auto& x) {
        MatrixXd local = q;
        auto y = (c - local * x).eval();
        local *= 3;
        y.noalias() += local * x;
        y = local * y;
        y -= c;
        return y.norm();
      },
      at);
}

TEST_CASE("a vector-valued function gives its Jacobian") {
  using Block = std::function<void(const VectorXd&, VectorXd&, MatrixXd&)>;
  VectorXd values(40);
  MatrixXd jacobian = MatrixXd::Constant(40, 6, NAN);
  const Block linear = ravine::differentiate(OF_X(b - a * x));
  linear(at, values, jacobian);
  CHECK(values.isApprox(b - a * at));
  CHECK(jacobian.isApprox(-a));

  const Block layers = ravine::differentiate(
      OF_X((a * (q * x).array().sin().matrix() + x.squaredNorm() * b).eval()));
  layers(at, values, jacobian);
  CHECK(jacobian.isApprox(a * (q * at).array().cos().matrix().asDiagonal() * q +
                          2 * b * at.transpose()));

  const Block listed = ravine::differentiate([](const auto& x) {
    Eigen::Matrix<ScalarOf<decltype(x)>, 3, 1> rows;
    rows << x[0] * x[1], 7, 2 * x[5];
    return rows;
  });
  CHECK_REFUSED(listed(at, values, jacobian), "must have 40 entries, got 3");
  values.resize(3);
  listed(at, values, jacobian);
  CHECK(values == Eigen::Vector3d(at[0] * at[1], 7, 2 * at[5]));
  CHECK(jacobian == MatrixXd{{at[1], at[0], 0, 0, 0, 0}, {0, 0, 0, 0, 0, 0}, {0, 0, 0, 0, 0, 2}});
  CHECK_REFUSED(gradient(ravine::differentiate(OF_X(2 * x)), at), "got 6");
}

}  // namespace autodiff_eigen
