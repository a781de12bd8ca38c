#pragma once

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCore>
#include <limits>
#include <optional>
#include <ravine/core/box.hpp>
#include <ravine/problems/test_problem.hpp>
#include <vector>

#include "support/functions.hpp"

// Convex problems from applications. The data are random, but for being made to satisfy the
// optimality conditions at a chosen point, which proves the optimum.
namespace support {

struct Application {
  ravine::problems::TestProblem problem;
  VectorXd minimiser;
  std::optional<ravine::Box<>> box = std::nullopt;
};

template <std::invocable<const VectorXd&, VectorXd&> F>
Application planted(const std::string& name, const VectorXd& minimiser, const F& f) {
  return {{name, VectorXd::Zero(minimiser.size()), value_at(f, minimiser), f}, minimiser};
}

inline Eigen::SparseMatrix<double> sparse_columns(int rows, int columns, int entries, bool ones,
                                                  Random& random) {
  Eigen::SparseMatrix<double> a(rows, columns);
  a.reserve(Eigen::VectorXi::Constant(columns, entries));
  for (int j = 0; j < columns; ++j) {
    for (int k = 0; k < entries; ++k)
      a.coeffRef(random.integer(0, rows - 1), j) = ones ? 1 : random.normal();
  }
  a.makeCompressed();
  return a;
}

/// Minus the Lagrangian dual of min c.y with Ay >= b and y in [0, 1]^(5n), over prices >= 0.
inline Application covering_dual(int n, Random& random) {
  const auto a = sparse_columns(n, 5 * n, 6, true, random);
  VectorXd prices(n);
  for (double& price : prices) price = random.uniform() < 0.7 ? random.uniform(0.2, 5) : 0;
  VectorXd cost = a.transpose() * prices;
  VectorXd y = VectorXd::Zero(a.cols());
  for (Eigen::Index j = 0; j < y.size(); ++j) {
    const double kind = random.uniform();
    y[j] = kind < 0.15 ? random.uniform(0.05, 0.95) : static_cast<double>(kind < 0.18);
    if (kind >= 0.15) cost[j] += (1 - 2 * y[j]) * random.uniform(0.01, 8);
  }
  VectorXd b = a * y;
  for (int i = 0; i < n; ++i) b[i] -= prices[i] > 0 ? 0 : random.uniform(0.05, 1);
  auto made = planted("covering dual", prices, [=](const VectorXd& u, VectorXd& g) {
    const VectorXd profit = (a.transpose() * u - cost).cwiseMax(0);
    g = a * profit.cwiseSign() - b;
    return profit.sum() - b.dot(u);
  });
  made.box = {VectorXd::Zero(n), VectorXd::Constant(n, std::numeric_limits<double>::infinity())};
  return made;
}

/// |Ax - b|^2 / 2 + |x|_1, with half as many rows as columns.
inline Application lasso(int n, Random& random) {
  auto a = sparse_columns(n / 2, n, 10, false, random);
  const VectorXd residual = random.vector(n / 2) / 3;
  VectorXd solution = VectorXd::Zero(n);
  for (int j = 0; j < n; ++j) {
    const double pull = a.col(j).dot(residual);
    if (std::abs(pull) <= 1) continue;
    const bool used = random.uniform() < 0.4;
    a.col(j) *= (used ? 1 : random.uniform(0.5, 0.98)) / std::abs(pull);
    if (used) solution[j] = -std::copysign(random.uniform(0.1, 3), pull);
  }
  const VectorXd b = a * solution - residual;
  return planted("lasso", solution, [=](const VectorXd& x, VectorXd& g) {
    const VectorXd r = a * x - b;
    g = a.transpose() * r + x.cwiseSign();
    return r.squaredNorm() / 2 + x.lpNorm<1>();
  });
}

/// |w|^2 / 2 + the sum of max(0, margin_j - a_j.w), over 4n examples.
inline Application hinge_loss(int n, Random& random) {
  const auto a = sparse_columns(n, 4 * n, 10, false, random);
  VectorXd duals(a.cols());
  for (double& dual : duals) {
    const double kind = random.uniform();
    dual = kind < 0.15 ? random.uniform(0.05, 0.95) : static_cast<double>(kind < 0.3);
  }
  const VectorXd solution = a * duals;
  VectorXd margins = a.transpose() * solution;
  for (Eigen::Index j = 0; j < duals.size(); ++j) {
    if (duals[j] == 0 || duals[j] == 1) margins[j] += (2 * duals[j] - 1) * random.uniform(0.01, 10);
  }
  return planted("hinge loss", solution, [=](const VectorXd& w, VectorXd& g) {
    const VectorXd losses = (margins - a.transpose() * w).cwiseMax(0);
    g = w - a * losses.cwiseSign();
    return w.squaredNorm() / 2 + losses.sum();
  });
}

/// |x - b|^2 / 2 + the sum of |x_i - x_(i-1)|.
inline Application total_variation(int n, Random& random) {
  VectorXd solution = VectorXd::Zero(n);
  VectorXd b = VectorXd::Zero(n);
  for (int i = 1; i < n; ++i) {
    const double jump = random.uniform() < 0.1 ? 2 * random.normal() : 0;
    const double dual = jump != 0 ? std::copysign(1, jump) : random.uniform(-0.95, 0.95);
    solution[i] = solution[i - 1] + jump;
    b[i] += dual;
    b[i - 1] -= dual;
  }
  b += solution;
  return planted("total variation", solution, [=](const VectorXd& x, VectorXd& g) {
    const VectorXd jumps = x.tail(n - 1) - x.head(n - 1);
    g = x - b;
    g.tail(n - 1) += jumps.cwiseSign();
    g.head(n - 1) -= jumps.cwiseSign();
    return (x - b).squaredNorm() / 2 + jumps.lpNorm<1>();
  });
}

/// The same on a square image of about n pixels, made of flat blocks.
inline Application total_variation_2d(int n, Random& random) {
  const int side = static_cast<int>(std::sqrt(n));
  const MatrixXd levels = 2 * random.matrix(side / 7 + 1, side / 5 + 1);
  const MatrixXd solution = MatrixXd::NullaryExpr(
      side, side, [&](Eigen::Index i, Eigen::Index j) { return levels(i / 7, j / 5); });
  // Adds the subgradient of the variation, with `sign` at each jump, and returns the variation.
  const auto vary = [side](const double* x, double* g, auto sign) {
    double sum = 0;
    for (int k = 0; k < side * side; ++k) {
      for (const int before : {k % side > 0 ? k - 1 : -1, k - side}) {
        if (before < 0) continue;
        const double dual = sign(x[k] - x[before]);
        g[k] += dual;
        g[before] -= dual;
        sum += dual * (x[k] - x[before]);
      }
    }
    return sum;
  };
  VectorXd b = solution.reshaped();
  vary(solution.data(), b.data(), [&](double jump) {
    return jump != 0 ? std::copysign(1, jump) : random.uniform(-0.95, 0.95);
  });
  return planted("image", solution.reshaped(), [=](const VectorXd& x, VectorXd& g) {
    g = x - b;
    const double fit = g.squaredNorm() / 2;
    return fit + vary(x.data(), g.data(), [](double jump) { return std::copysign(1, jump); });
  });
}

/// The largest of 4n + 1 absolute residuals.
inline Application minimax_fit(int n, Random& random) {
  const auto a = sparse_columns(n, 4 * n, 10, false, random);
  VectorXd residuals(a.cols());
  VectorXd duals = VectorXd::Zero(a.cols());
  for (Eigen::Index j = 0; j < a.cols(); ++j) {
    residuals[j] = j < n ? std::copysign(1, random.normal()) : random.uniform(-0.98, 0.98);
    if (j < n) duals[j] = residuals[j] * random.uniform(0.1, 1);
  }
  const VectorXd last = -(a * duals).normalized() * 3;  // the row that balances the first n
  const VectorXd solution = random.vector(n);
  const VectorXd b = a.transpose() * solution - residuals;
  return planted("minimax fit", solution, [=](const VectorXd& x, VectorXd& g) {
    const VectorXd r = a.transpose() * x - b;
    const double r_last = last.dot(x - solution) + 1;
    Eigen::Index worst = 0;
    if (r.cwiseAbs().maxCoeff(&worst) < std::abs(r_last)) {
      g = std::copysign(1, r_last) * last;
      return std::abs(r_last);
    }
    g = std::copysign(1, r[worst]) * a.col(worst);
    return std::abs(r[worst]);
  });
}

/// The largest eigenvalue of C + the sum of x_i A_i, which is multiple at the optimum.
inline Application largest_eigenvalue(int n, Random& random) {
  const int size = static_cast<int>(std::sqrt(2 * n)) + 4;
  const int multiple = size / 2;
  VectorXd values(size);
  VectorXd dual = VectorXd::Zero(size);
  for (int k = 0; k < size; ++k) {
    values[k] = k < multiple ? 1 : random.uniform(-3, 0.8);
    if (k < multiple) dual[k] = random.uniform(0.2, 1);
  }
  dual /= dual.sum();
  MatrixXd terms(size * size, n);
  for (int i = 0; i < n; ++i) {
    const MatrixXd half = random.matrix(size, size) / size;
    MatrixXd term = half + half.transpose();
    term.diagonal().array() -= term.diagonal().dot(dual);
    terms.col(i) = term.reshaped();
  }
  const VectorXd solution = random.vector(n);
  return planted("largest eigenvalue", solution, [=](const VectorXd& x, VectorXd& g) {
    const VectorXd entries = terms * (x - solution);
    MatrixXd matrix = entries.reshaped(size, size);
    matrix.diagonal() += values;
    const Eigen::SelfAdjointEigenSolver<MatrixXd> spectrum(matrix);
    const VectorXd top = spectrum.eigenvectors().col(size - 1);
    matrix = top * top.transpose();
    g = terms.transpose() * Eigen::Map<const VectorXd>(matrix.data(), matrix.size());
    return spectrum.eigenvalues()[size - 1];
  });
}

/// The largest eigenvalue of C + Diag(x), less the mean of x, as in the bound on a maximum cut.
/// With `steps`, it is estimated from below by that many Lanczos steps.
inline auto shifted_eigenvalue(const MatrixXd& c, Eigen::Index steps = 0) {
  return [=](const VectorXd& x, VectorXd& g) {
    MatrixXd matrix = c;
    matrix.diagonal() += x;
    MatrixXd basis = MatrixXd::Identity(x.size(), steps > 0 ? steps : x.size());
    VectorXd v = Random(1).vector(x.size());
    for (Eigen::Index k = 0; k < steps; ++k) {
      for (Eigen::Index j = 0; j < 2 * k; ++j) v -= basis.col(j % k).dot(v) * basis.col(j % k);
      basis.col(k) = v.normalized();
      v = matrix * basis.col(k);
    }
    const MatrixXd image = matrix * basis;
    const Eigen::SelfAdjointEigenSolver<MatrixXd> spectrum(MatrixXd(basis.transpose() * image));
    const VectorXd top = basis * spectrum.eigenvectors().col(basis.cols() - 1);
    g = top.array().square() - 1 / static_cast<double>(x.size());
    return spectrum.eigenvalues()[basis.cols() - 1] - x.mean();
  };
}

inline std::vector<Application> applications(int n, std::uint64_t seed) {
  Random random(seed);
  return {covering_dual(n, random),   lasso(n, random),       hinge_loss(n, random),
          total_variation(n, random), minimax_fit(n, random), largest_eigenvalue(n, random)};
}

}  // namespace support
