#include <Eigen/Dense>
#include <Eigen/Sparse>

#include "autodiff/checks.hpp"

namespace autodiff_linear_algebra {

using namespace autodiff_checks;
using Eigen::Lower;
using Eigen::Upper;
using ravine::differentiate;

template <class X>
using MatrixOf = Eigen::MatrixX<ScalarOf<X>>;
template <class X>
using SparseOf = Eigen::SparseMatrix<ScalarOf<X>>;

/// Positive definite, and without a zero.
MatrixXd full(Index n) {
  const MatrixXd r = random_matrix(n, n, 1);
  return r * r.transpose() + MatrixXd::Identity(n, n);
}

/// Positive definite, with so many diagonals on each side.
MatrixXd banded(Index width) {
  return MatrixXd::NullaryExpr(4, 4, [=](Index i, Index j) {
    if (i == j) return static_cast<double>(3 + i);
    return std::abs(i - j) <= width ? 1.0 : 0.0;
  });
}

/// Checks the derivative of a function of a square matrix.
template <class F>
void check_matrix(const F& f, const MatrixXd& at, const MatrixXd& expected) {
  const auto of_entries = [&](const auto& x) {
    return f(MatrixOf<decltype(x)>(x.reshaped(at.rows(), at.cols())));
  };
  CHECK((gradient(differentiate(of_entries), at.reshaped()) - expected.reshaped()).norm() < 1e-12);
}

/// `solve(b)` must be inverse(a) b.
template <class Solve>
void check_right_side(const MatrixXd& a, const Solve& solve) {
  const VectorXd c = random_matrix(4, 1, 2);
  for (const VectorXd& b : {VectorXd{{0, 0, 0, 0}}, VectorXd{{0, 5, 0, 1}}}) {
    CHECK(gradient(differentiate(OF_X(c.dot(solve(x)))), b).isApprox(a.inverse().transpose() * c));
  }
}

/// `solve(a, b)` must be inverse(a) b for a symmetric a. Its derivative is -inverse(a) da
/// inverse(a) b.
template <class Solve>
void check_system(const MatrixXd& at, const Solve& solve) {
  const Index n = at.rows();
  const VectorXd b = VectorXd::Unit(n, 1);
  const VectorXd c = random_matrix(n, 1, 2);
  const MatrixXd outer = at.inverse() * c * b.transpose() * at.inverse();
  check_matrix(OF_X(c.dot(solve((x + x.transpose()).eval(), b))), at / 2,
               -outer - outer.transpose());
}

TEST_CASE("a zero on the right side of a solve keeps its derivative") {
  const MatrixXd a = full(4);
  const MatrixXd l = a.triangularView<Lower>();
  const Eigen::SparseMatrix<double> s = a.sparseView();
  check_right_side(l, OF_X(a.triangularView<Lower>().solve(x).eval()));
  check_right_side(l.transpose(), OF_X(a.transpose().triangularView<Upper>().solve(x).eval()));
  check_right_side(a.triangularView<Eigen::UnitUpper>(),
                   OF_X(a.triangularView<Eigen::UnitUpper>().solve(x).eval()));
  check_right_side(l.transpose(), [&](auto x) {
    a.triangularView<Lower>().solveInPlace<Eigen::OnTheRight>(x.transpose());
    return x;
  });
  check_right_side(l, OF_X(s.triangularView<Lower>().solve(x).eval()));
  check_right_side(l.transpose(), OF_X(s.triangularView<Upper>().solve(x).eval()));
  check_right_side(a, OF_X(a.llt().solve(x).eval()));
  check_right_side(a, OF_X(a.lu().solve(x.replicate(1, 2)).col(1).eval()));
  check_right_side(a, OF_X(Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(s).solve(x).eval()));
}

TEST_CASE("a zero in the matrix of a solve keeps its derivative") {
  const auto qr = [](const auto& a, const VectorXd& b) {
    return a.householderQr().solve(b.cast<ScalarOf<decltype(a)>>()).eval();
  };
  for (const MatrixXd& at : {banded(0), banded(1), full(4)}) {
    check_system(at, [](const auto& a, const VectorXd& b) { return a.lu().solve(b).eval(); });
    check_system(at, [](const auto& a, const VectorXd& b) { return a.ldlt().solve(b).eval(); });
    check_system(at, qr);
    check_system(at, [](const auto& a, const VectorXd& b) {
      return Eigen::SimplicialLLT<SparseOf<decltype(a)>>(a.sparseView()).solve(b).eval();
    });
  }
  check_system(full(53), qr);  // more than one panel
}

TEST_CASE("the determinant of a singular matrix has its cofactors as derivatives") {
  check_matrix(OF_X(x.determinant()), MatrixXd{{0, 2}, {0, 3}}, MatrixXd{{3, 0}, {-2, 0}});
}

template <class M>
Eigen::SelfAdjointEigenSolver<M> spectrum(const M& half) {
  return Eigen::SelfAdjointEigenSolver<M>(half + half.transpose());
}

TEST_CASE("eigenvalues and eigenvectors are differentiated, also of a diagonal matrix") {
  const VectorXd c = random_matrix(4, 1, 2);
  for (const MatrixXd& at : {banded(0), banded(1), full(4)}) {
    const Eigen::SelfAdjointEigenSolver<MatrixXd> plain(at);
    const VectorXd v = plain.eigenvectors().col(3);
    const MatrixXd projector = v * v.transpose();
    check_matrix(OF_X(spectrum(x).eigenvalues().maxCoeff()), at / 2, 2 * projector);
    // dv = (l - A)^+ dA v
    const MatrixXd shifted = plain.eigenvalues()[3] * MatrixXd::Identity(4, 4) - at;
    const MatrixXd outer = ((shifted + projector).inverse() - projector) * c * v.transpose();
    check_matrix(OF_X(spectrum(x).eigenvectors().col(3).dot(c)), at / 2, outer + outer.transpose());
  }
}

TEST_CASE("repeated eigenvalues leave roots smooth and the largest one convex") {
  const MatrixXd identity = MatrixXd::Identity(4, 4);
  const MatrixXd w = full(4);
  check_matrix(OF_X(spectrum(x).operatorSqrt().cwiseProduct(w).sum()), 2 * identity, w / 2);
  check_matrix(OF_X(spectrum(x).operatorInverseSqrt().cwiseProduct(w).sum()), 2 * identity, -w / 8);
  const auto squared = [&](const auto& x) {
    const auto root = spectrum(x).operatorSqrt();
    return (root * root).cwiseProduct(w).sum();
  };
  check_matrix(squared, banded(1), 2 * w);
  const VectorXd zero = VectorXd::Zero(9);
  CHECK_CONVEX(zero, spectrum(MatrixOf<decltype(x)>(x.reshaped(3, 3))).eigenvalues().maxCoeff());
  const auto entry = OF_X(spectrum(MatrixOf<decltype(x)>(x.reshaped(3, 3))).eigenvectors().sum());
  CHECK_FALSE(gradient(differentiate(entry), zero).allFinite());
}

TEST_CASE("a function's own tests for zero look at the value alone") {
  const auto f = OF_X(x[0] == 0 && x.isZero() && (x.array() == 0).all() ? 2 * x[0] : x[0]);
  CHECK(gradient(differentiate(f), VectorXd::Zero(1))[0] == 2);
}

}  // namespace autodiff_linear_algebra
