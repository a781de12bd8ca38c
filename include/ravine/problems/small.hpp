#pragma once

#include <array>
#include <cmath>
#include <ravine/problems/pair_terms.hpp>
#include <ravine/problems/test_problem.hpp>
#include <vector>

// Small convex nonsmooth functions from Luksan and Vlcek's collection.
namespace ravine::problems {

inline TestProblem cb2() {
  using namespace ravine::detail;
  return {"CB2", Eigen::Vector2d(1, -0.1), 1.95222449387066, chained([](double u, double v) {
            const PairTerm first{u * u + square(v * v), 2 * u, 4 * v * v * v};
            return larger(larger(first, cb_distance(u, v)), cb_exponential(u, v));
          })};
}

inline TestProblem dem() {
  using namespace ravine::detail;
  return {"DEM", Eigen::Vector2d(1, 1), -3, chained([](double u, double v) {
            return larger(larger({v + 5 * u, 5, 1}, {v - 5 * u, -5, 1}),
                          {u * u + v * v + 4 * v, 2 * u, 2 * v + 4});
          })};
}

inline TestProblem ql() {
  using namespace ravine::detail;
  return {"QL", Eigen::Vector2d(-1, 5), 7.2, chained([](double u, double v) {
            return PairTerm{u * u + v * v, 2 * u, 2 * v} +
                   10 * larger(larger({}, {4 - 4 * u - v, -4, -1}), {6 - u - 2 * v, -1, -2});
          })};
}

inline TestProblem mifflin_1() {
  using namespace ravine::detail;
  return {"Mifflin 1", Eigen::Vector2d(0.8, 0.6), -1, chained([](double u, double v) {
            return PairTerm{-u, -1, 0} + 20 * larger({}, unit_circle(u, v));
          })};
}

inline TestProblem wolfe() {
  using namespace ravine::detail;
  return {"Wolfe", Eigen::Vector2d(3, 2), -8, chained([](double u, double v) {
            if (u > std::abs(v)) {
              const double root = std::hypot(3 * u, 4 * v);
              return 5 * PairTerm{root, 9 * u / root, 16 * v / root};
            }
            const PairTerm linear{9 * u + 16 * std::abs(v), 9, 16 * sign_of(v)};
            return u > 0 ? linear : linear + PairTerm{-std::pow(u, 9), -9 * std::pow(u, 8), 0};
          })};
}

inline TestProblem goffin() {
  return {"Goffin", Eigen::VectorXd::LinSpaced(50, -24.5, 24.5), 0,
          [](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
            Eigen::Index i = 0;
            const double largest = x.maxCoeff(&i);
            g.setConstant(-1);
            g[i] += 50;
            return 50 * largest - x.sum();
          }};
}

inline TestProblem l1hilb() {
  constexpr Eigen::Index n = 50;
  return {"L1HILB", Eigen::VectorXd::Ones(n), 0,
          [h = ravine::detail::hilbert_entries(n)](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
            double total = 0;
            for (Eigen::Index i = 0; i < n; ++i) {
              const double sum = h.segment(i, n).dot(x);
              total += std::abs(sum);
              g += ravine::detail::sign_of(sum) * h.segment(i, n);
            }
            return total;
          }};
}

inline TestProblem maxquad() {
  constexpr Eigen::Index n = 10;
  using Matrix = ravine::detail::ColumnMatrix<>;
  // The gradient of piece k is 2 A_k x - b_k. Both are stored by pieces, side by side.
  Matrix a = Matrix::Zero(n, 5 * n);
  Matrix b(n, 5);
  for (int k = 1; k <= 5; ++k) {
    for (int i = 1; i <= n; ++i) {
      auto column = a.col((k - 1) * n + i - 1);
      for (int j = 1; j <= n; ++j) {
        const double ratio = static_cast<double>(std::min(i, j)) / std::max(i, j);
        if (j != i) column[j - 1] = std::exp(ratio) * std::cos(i * j) * std::sin(k);
      }
      column[i - 1] = i / 10.0 * std::abs(std::sin(k)) + column.cwiseAbs().sum();
      b(i - 1, k - 1) = std::exp(static_cast<double>(i) / k) * std::sin(i * k);
    }
  }
  return {"MAXQUAD", Eigen::VectorXd::Ones(n), -0.841408334596414,
          [a, b](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
            double largest = -ravine::detail::infinity<double>;
            std::array<double, n> product{};
            Eigen::Map<Eigen::VectorXd> ax(product.data(), n);
            for (Eigen::Index k = 0; k < 5; ++k) {
              for (Eigen::Index i = 0; i < n; ++i) ax[i] = a.col(k * n + i).dot(x);
              const double value = ax.dot(x) - b.col(k).dot(x);
              if (value <= largest) continue;
              largest = value;
              g = 2 * ax - b.col(k);
            }
            return largest;
          }};
}

inline std::vector<TestProblem> small_problems() {
  return {cb2(), dem(), ql(), mifflin_1(), wolfe(), goffin(), l1hilb(), maxquad()};
}

}  // namespace ravine::problems
