#pragma once

#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include "support/application_cases.hpp"
#include "support/nonsmooth_cases.hpp"

// Convex problems before and after a small change in their data.
namespace support {

using Oracle = std::function<double(const VectorXd&, VectorXd&)>;

struct Change {
  Oracle before;
  Oracle after;
  bool has_prices = false;  // which must not be negative
};

inline Change with_prices(Change change) {
  change.has_prices = true;
  return change;
}

/// Minus the dual of choosing shares of columns that add up to the sides. One of the first 10n
/// columns is forced in, or else the costs move by 1%.
inline Change changed_columns(const Eigen::SparseMatrix<double>& a, const VectorXd& costs,
                              const VectorXd& sides, bool forces, Random& random) {
  const auto dual = [a, sides](const VectorXd& c, int forced) {
    return [=](const VectorXd& prices, VectorXd& g) {
      const VectorXd profit = a.transpose() * prices - c;
      VectorXd y = profit.cwiseMax(0).cwiseSign();
      if (forced >= 0) y[forced] = 1;
      g = a * y - sides;
      return profit.dot(y) - prices.dot(sides);
    };
  };
  const VectorXd moved = costs + costs.cwiseProduct(random.vector(a.cols())) / 100;
  const int last = 10 * static_cast<int>(a.rows()) - 1;
  return {dual(costs, -1), forces ? dual(costs, random.integer(0, last)) : dual(moved, -1)};
}

inline Change changed_covering(int n, int entries, bool forces, Random& random) {
  const auto a = sparse_columns(n, 10 * n, entries, true, random);
  VectorXd costs(a.cols());
  for (double& cost : costs) cost = random.integer(1, 100);
  return with_prices(changed_columns(a, costs, VectorXd::Ones(n), forces, random));
}

/// The most valuable columns, of which at most one may hold each row.
inline Change changed_packing(int n, Random& random) {
  const auto a = sparse_columns(n, 10 * n, 5, true, random);
  VectorXd values(a.cols());
  for (double& value : values) value = random.integer(1, 100);
  return with_prices(changed_columns(-a, -values, -VectorXd::Ones(n), false, random));
}

/// Each row must be held exactly once, which a dear column of its own makes possible.
inline Change changed_partitioning(int n, bool forces, Random& random) {
  auto a = sparse_columns(n, 10 * n, 5, true, random);
  const Eigen::Index shared = a.cols();
  a.conservativeResize(n, shared + n);
  for (int i = 0; i < n; ++i) a.insert(i, shared + i) = 1;
  VectorXd costs(a.cols());
  for (Eigen::Index j = 0; j < a.cols(); ++j)
    costs[j] = random.integer(1, 100) + (j < shared ? 0 : 50);
  return changed_columns(a, costs, VectorXd::Ones(n), forces, random);
}

/// The weight of the penalty falls by 3%.
inline Change lasso_path(int n, Random& random) {
  const MatrixXd a = random.matrix(n / 2, n);
  const VectorXd b = a.leftCols(n / 8) * random.vector(n / 8) + random.vector(n / 2);
  const auto lasso = [&](double share) {
    return [=, weight = share * (a.transpose() * b).cwiseAbs().maxCoeff()](const VectorXd& x,
                                                                           VectorXd& g) {
      const VectorXd residual = a * x - b;
      g = a.transpose() * residual + weight * x.cwiseSign();
      return residual.squaredNorm() / 2 + weight * x.lpNorm<1>();
    };
  };
  return {lasso(0.1), lasso(0.097)};
}

inline Oracle quantile_loss(const MatrixXd& a, const VectorXd& b, double tau) {
  return [=](const VectorXd& x, VectorXd& g) {
    const VectorXd residual = b - a * x;
    const VectorXd slopes = residual.cwiseMax(0).cwiseSign().array() + (tau - 1);
    g = -a.transpose() * slopes;
    return slopes.dot(residual);
  };
}

/// A regression on these covariates, of which the first becomes the intercept. The quantile goes
/// from 0.5 to 0.52.
inline Change changed_quantile(MatrixXd a, Random& random) {
  a.col(0).setOnes();
  const VectorXd b = a * random.vector(a.cols()) + random.vector(a.rows());
  return {quantile_loss(a, b, 0.5), quantile_loss(a, b, 0.52)};
}

inline Change quantile_path(int n, Random& random) {
  return changed_quantile(random.matrix(Eigen::Index{5} * n, n), random);
}

/// Neighbouring covariates have a correlation of 0.8.
inline Change correlated_quantile_path(int n, Random& random) {
  MatrixXd a = random.matrix(Eigen::Index{5} * n, n);
  for (int j = 1; j < n; ++j) a.col(j) = 0.8 * a.col(j - 1) + 0.6 * a.col(j);
  return changed_quantile(a, random);
}

/// The covariates are not centred, and each has a unit of its own.
inline Change raw_quantile_path(int n, Random& random) {
  const MatrixXd a = random.matrix(Eigen::Index{5} * n, n).array() + 1;
  return changed_quantile(a * random.vector(n).array().exp().matrix().asDiagonal(), random);
}

/// A square matrix whose singular values fall evenly from 1, by so many digits.
inline MatrixXd collinear(int n, double digits, Random& random) {
  const VectorXd sizes = VectorXd::LinSpaced(n, 0, -digits * std::numbers::ln10).array().exp();
  return sizes.asDiagonal() * random_rotation(n, random);
}

inline Change collinear_quantile_path(int n, Random& random) {
  const MatrixXd a = random.matrix(Eigen::Index{5} * n, n);
  return changed_quantile(a * collinear(n, 3, random), random);
}

/// Signals are sums of overlapping peaks, whose heights must not be negative.
inline Change changed_spectrum(int n, Random& random) {
  MatrixXd a(5 * n, n);
  for (int j = 0; j < n; ++j)
    a.col(j) = (-(VectorXd::LinSpaced(a.rows(), 0, n - 1).array() - j).square() / 2).exp();
  const VectorXd heights = (random.vector(n).array() + 1).max(0);
  const VectorXd b = a * heights + random.vector(a.rows()) / 10;
  return with_prices({quantile_loss(a, b, 0.5), quantile_loss(a, b, 0.52)});
}

/// Minus the dual of a cheapest flow on a ring, with arcs to the next three vertices and back. The
/// costs move by 1%.
inline Change changed_flow(int n, Random& random) {
  Eigen::SparseMatrix<double> arcs(n, Eigen::Index{6} * n);
  VectorXd costs(arcs.cols());
  VectorXd loads(arcs.cols());
  for (int j = 0; j < arcs.cols(); ++j) {
    const double capacity = (j % 2 == 0 ? 1 : -1) * random.uniform(1, 10);
    arcs.insert(j / 6, j) = capacity;
    arcs.insert((j / 6 + 1 + j % 3) % n, j) = -capacity;
    costs[j] = std::abs(capacity) * random.uniform(1, 100);
    loads[j] = random.uniform();
  }
  return changed_columns(arcs, costs, arcs * loads, false, random);
}

/// Each entry of the minimiser moves by about 1%.
inline Change shifted(const Application& made, Random& random) {
  const VectorXd shift = made.minimiser.cwiseProduct(random.vector(made.minimiser.size())) / 100;
  return {[=](const VectorXd& x, VectorXd& g) { return made.problem(x + shift, g); }, made.problem,
          made.box.has_value()};
}

/// Minus the dual of an assignment of n jobs to n workers, whose costs move by 1%.
inline Change changed_assignment(int n, Random& random) {
  MatrixXd costs(n, n);
  for (double& cost : costs.reshaped()) cost = random.uniform(1, 100);
  const auto dual = [](const MatrixXd& c) {
    return [=](const VectorXd& prices, VectorXd& g) {
      double value = -prices.sum();
      g.setConstant(-1);
      for (Eigen::Index j = 0; j < c.cols(); ++j) {
        Eigen::Index worker = 0;
        value += (prices - c.col(j)).maxCoeff(&worker);
        ++g[worker];
      }
      return value;
    };
  };
  return {dual(costs), dual(costs + costs.cwiseProduct(random.matrix(n, n)) / 100)};
}

/// Examples as rows, each with the sign of its noisy label.
inline MatrixXd signed_examples(int rows, int n, Random& random) {
  const MatrixXd a = random.matrix(rows, n);
  const VectorXd scores = a.leftCols(n / 8) * random.vector(n / 8) + 2 * random.vector(rows);
  return scores.cwiseSign().asDiagonal() * a;
}

/// A support vector machine, whose weight on the losses rises by 3%.
inline Change margin_path(int n, Random& random) {
  const MatrixXd a = signed_examples(4 * n, n, random);
  const auto machine = [&](double weight) {
    return [=](const VectorXd& w, VectorXd& g) {
      const VectorXd losses = (1 - (a * w).array()).cwiseMax(0);
      g = w - weight * (a.transpose() * losses.cwiseSign());
      return w.squaredNorm() / 2 + weight * losses.sum();
    };
  };
  return {machine(0.1), machine(0.103)};
}

/// Logistic regression, whose l1 penalty falls by 3%.
inline Change logistic_path(int n, Random& random) {
  const MatrixXd a = signed_examples(2 * n, n, random);
  const auto loss = [&](double share) {
    return [=, weight = share * a.colwise().sum().cwiseAbs().maxCoeff()](const VectorXd& w,
                                                                         VectorXd& g) {
      const Eigen::ArrayXd margins = a * w;
      g = weight * w.cwiseSign() - a.transpose() * (1 + margins.exp()).inverse().matrix();
      return ((-margins.abs()).exp().log1p() - margins.min(0)).sum() + weight * w.lpNorm<1>();
    };
  };
  return {loss(0.1), loss(0.097)};
}

/// A noisy staircase is denoised, and the weight on its variation rises by 10%.
inline Change denoising_path(int n, Random& random) {
  VectorXd b = VectorXd::Zero(n);
  for (int i = 1; i < n; ++i) b[i] = b[i - 1] + (random.uniform() < 0.1 ? 2 * random.normal() : 0);
  b += random.vector(n) / 2;
  const auto fit = [&](double weight) {
    return [=](const VectorXd& x, VectorXd& g) {
      const VectorXd jumps = x.tail(n - 1) - x.head(n - 1);
      g = x - b;
      g.tail(n - 1) += weight * jumps.cwiseSign();
      g.head(n - 1) -= weight * jumps.cwiseSign();
      return (x - b).squaredNorm() / 2 + weight * jumps.lpNorm<1>();
    };
  };
  return {fit(1), fit(1.1)};
}

/// A fit of least absolute deviations, in which 1% of the observations are made anew.
inline Change changed_rows(int n, Random& random) {
  const MatrixXd a = random.matrix(Eigen::Index{5} * n, n);
  const VectorXd truth = a * random.vector(n);
  const VectorXd b = truth + random.vector(a.rows());
  VectorXd changed = b;
  changed.head(n / 20) = truth.head(n / 20) + random.vector(n / 20);
  const auto fit = [&](const VectorXd& observed) {
    return [=](const VectorXd& x, VectorXd& g) {
      const VectorXd residual = a * x - observed;
      g = a.transpose() * residual.cwiseSign();
      return residual.lpNorm<1>();
    };
  };
  return {fit(b), fit(changed)};
}

/// A Chebyshev fit loses a twentieth of its rows, so that the old answer lies on an edge of nearly
/// n pieces.
inline Change dropped_rows(int n, Random& random) {
  const MatrixXd a = random.matrix(Eigen::Index{4} * n, n);
  const VectorXd b = a * random.vector(n) + random.vector(a.rows());
  const auto fit = [&](Eigen::Index rows) {
    return [=](const VectorXd& x, VectorXd& g) {
      const VectorXd residual = (a * x - b).head(rows);
      Eigen::Index worst = 0;
      const double largest = residual.cwiseAbs().maxCoeff(&worst);
      g = std::copysign(1, residual[worst]) * a.row(worst);
      return largest;
    };
  };
  return {fit(a.rows()), fit(a.rows() - n / 5)};
}

struct KindOfChange {
  std::string name;
  std::function<Change(int, Random&)> make;
};

inline std::vector<KindOfChange> kinds_of_change() {
  const auto covering = [](int entries, bool forces) {
    return [=](int n, Random& random) { return changed_covering(n, entries, forces, random); };
  };
  const auto partitioning = [](bool forces) {
    return [=](int n, Random& random) { return changed_partitioning(n, forces, random); };
  };
  const auto moved = [](Application (*make)(int, Random&)) {
    return [=](int n, Random& random) { return shifted(make(n, random), random); };
  };
  return {{"covering_forced/4", covering(4, true)},
          {"covering_forced/10", covering(10, true)},
          {"covering_costs/4", covering(4, false)},
          {"covering_costs/10", covering(10, false)},
          {"partitioning_forced", partitioning(true)},
          {"partitioning_costs", partitioning(false)},
          {"packing_costs", changed_packing},
          {"assignment_costs", changed_assignment},
          {"flow_costs", changed_flow},
          {"lasso_path", lasso_path},
          {"logistic_path", logistic_path},
          {"quantile_path", quantile_path},
          {"quantile_path/correlated", correlated_quantile_path},
          {"quantile_path/raw", raw_quantile_path},
          {"quantile_path/collinear", collinear_quantile_path},
          {"quantile_path/spectrum", changed_spectrum},
          {"margin_path", margin_path},
          {"denoising_path", denoising_path},
          {"changed_rows", changed_rows},
          {"dropped_rows", dropped_rows},
          {"moved/covering_dual", moved(covering_dual)},
          {"moved/lasso", moved(lasso)},
          {"moved/hinge_loss", moved(hinge_loss)},
          {"moved/total_variation", moved(total_variation)},
          {"moved/minimax_fit", moved(minimax_fit)}};
}

}  // namespace support
