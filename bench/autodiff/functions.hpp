#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <string>

namespace autodiff_cost {

using Eigen::Index;
using Eigen::VectorXd;
using Oracle = std::function<double(const VectorXd&, VectorXd&)>;

inline Eigen::MatrixXd random_matrix(Index rows, Index cols, unsigned seed) {
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> entry(-1, 1);
  return Eigen::MatrixXd::NullaryExpr(rows, cols, [&] { return entry(engine); });
}

struct Data {
  explicit Data(Index n)
      : dense(random_matrix(std::min<Index>(n, 1'000'000 / n), n, 1)),
        sparse(n, n),
        b(random_matrix(n, 1, 2)) {
    std::mt19937 engine(static_cast<unsigned>(n));
    std::uniform_int_distribution<Index> row(0, n - 1);
    sparse.reserve(Eigen::VectorXi::Constant(n, 5));
    for (Index k = 0; k < 5 * n; ++k) sparse.coeffRef(row(engine), k / 5) = b[row(engine)];
    sparse.makeCompressed();
  }

  Eigen::MatrixXd dense;
  Eigen::SparseMatrix<double> sparse;
  VectorXd b;
};

/// Calls `visit(name, f)` for each function, as a user would write it.
template <class Visit>
void for_each_function(Visit visit) {
  visit("rosenbrock", [](const Data&, const auto& x) {
    typename std::decay_t<decltype(x)>::Scalar sum = 0;
    for (Index i = 0; i + 1 < x.size(); ++i)
      sum += 100 * pow(x[i + 1] - x[i] * x[i], 2) + pow(1 - x[i], 2);
    return sum;
  });
  visit("rosenbrock_arrays", [](const Data&, const auto& x) {
    const auto head = x.head(x.size() - 1).array();
    return (100 * (x.tail(x.size() - 1).array() - head.square()).square() + (1 - head).square())
        .sum();
  });
  visit("chained_lq", [](const Data&, const auto& x) {
    typename std::decay_t<decltype(x)>::Scalar sum = 0;
    for (Index i = 0; i + 1 < x.size(); ++i) {
      sum += fmax(-x[i] - x[i + 1], -x[i] - x[i + 1] + x[i] * x[i] + x[i + 1] * x[i + 1] - 1);
    }
    return sum;
  });
  visit("weighted_abs", [](const Data& d, const auto& x) {
    typename std::decay_t<decltype(x)>::Scalar sum = 0;
    for (Index i = 0; i < x.size(); ++i) sum += d.b[i] * fabs(x[i] - 1);
    return sum;
  });
  visit("log_sum_exp", [](const Data&, const auto& x) { return log(x.array().exp().sum()); });
  visit("one_line", [](const Data&, const auto& x) { return fabs(x[0] - 1) + x.squaredNorm(); });
  visit("hinge", [](const Data& d, const auto& x) { return (x - d.b).cwiseMax(0.0).sum(); });
  visit("pinball", [](const Data& d, const auto& x) {
    return (0.3 * (x - d.b).cwiseMax(0.0) + 0.7 * (d.b - x).cwiseMax(0.0)).sum();
  });
  visit("max_norm", [](const Data& d, const auto& x) { return (x - d.b).cwiseAbs().maxCoeff(); });
  visit("dense_l1", [](const Data& d, const auto& x) {
    return (d.dense * x - d.b.head(d.dense.rows())).cwiseAbs().sum();
  });
  visit("sparse_l2",
        [](const Data& d, const auto& x) { return (d.sparse * x - d.b).squaredNorm(); });
}

/// The named function through ADOL-C, which records it anew at each call.
Oracle with_adolc(const std::string& name, const Data& data);

}  // namespace autodiff_cost
