#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <ravine/problems/pair_terms.hpp>
#include <ravine/problems/test_problem.hpp>
#include <vector>

// Haarala, Miettinen and Makela's ten nonsmooth functions of any size n >= 2.
namespace ravine {
namespace detail {

/// a, b, a, b, ...
inline Eigen::VectorXd alternating(Index n, double a, double b) {
  require(n >= 2, "n must be at least 2", n);
  Eigen::VectorXd x(n);
  for (Index i = 0; i < n; ++i) x[i] = i % 2 == 0 ? a : b;
  return x;
}

inline Eigen::VectorXd all(Index n, double a) { return alternating(n, a, a); }

/// |u|^(v^2 + 1) with its derivatives.
inline PairTerm brown_power(double u, double v) {
  if (u == 0) return {};
  const double logarithm = std::log(std::abs(u));
  const double lower_power = std::exp(v * v * logarithm);
  const double power = std::abs(u) * lower_power;
  return {power, (v * v + 1) * lower_power * sign_of(u), 2 * v * logarithm * power};
}

}  // namespace detail

namespace problems {

inline TestProblem maxq(Eigen::Index n) {
  Eigen::VectorXd start = ravine::detail::all(n, 0);
  for (Eigen::Index i = 1; i <= n; ++i) start[i - 1] = static_cast<double>(i <= n / 2 ? i : -i);
  return {"MAXQ", start, 0, [](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
            Eigen::Index i = 0;
            const double largest = x.cwiseAbs().maxCoeff(&i);
            g[i] = 2 * x[i];
            return largest * largest;
          }};
}

inline TestProblem mxhilb(Eigen::Index n) {
  return {
      "MXHILB", ravine::detail::all(n, 1), 0,
      [n, h = ravine::detail::hilbert_entries(n)](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
        Eigen::Index row = 0;
        double largest = 0;
        for (Eigen::Index i = 0; i < n; ++i) {
          const double sum = h.segment(i, n).dot(x);
          if (std::abs(sum) <= std::abs(largest)) continue;
          largest = sum;
          row = i;
        }
        g = ravine::detail::sign_of(largest) * h.segment(row, n);
        return std::abs(largest);
      }};
}

inline TestProblem chained_lq(Eigen::Index n) {
  using namespace ravine::detail;
  return {"chained LQ", all(n, -0.5), -static_cast<double>(n - 1) * std::numbers::sqrt2,
          chained([](double u, double v) {
            return PairTerm{-u - v, -1, -1} + larger({}, unit_circle(u, v));
          })};
}

inline TestProblem chained_cb3_1(Eigen::Index n) {
  using namespace ravine::detail;
  return {"chained CB3 I", all(n, 2), 2 * static_cast<double>(n - 1),
          chained([](double u, double v) {
            return larger(larger(cb_quartic(u, v), cb_distance(u, v)), cb_exponential(u, v));
          })};
}

inline TestProblem chained_cb3_2(Eigen::Index n) {
  using namespace ravine::detail;
  return {"chained CB3 II", all(n, 2), 2 * static_cast<double>(n - 1),
          [](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
            const double quartic = chain_value(x, cb_quartic);
            const double distance = chain_value(x, cb_distance);
            if (chain_value(x, cb_exponential) > std::max(quartic, distance)) {
              return chain(x, g, cb_exponential);
            }
            return chain(x, g, distance > quartic ? cb_distance : cb_quartic);
          }};
}

/// Not convex.
inline TestProblem active_faces(Eigen::Index n) {
  using namespace ravine::detail;
  return {"active faces", all(n, 1), 0, [](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
            Index i = 0;
            const double entry = x.cwiseAbs().maxCoeff(&i);
            const double sum = x.sum();
            const double largest = std::max(entry, std::abs(sum));
            if (entry >= largest) {
              g[i] = sign_of(x[i]) / (1 + largest);
            } else {
              g.setConstant(sign_of(sum) / (1 + largest));
            }
            return std::log1p(largest);
          }};
}

/// Not convex.
inline TestProblem brown_2(Eigen::Index n) {
  using namespace ravine::detail;
  return {"Brown 2", alternating(n, -1, 1), 0, chained([](double u, double v) {
            const PairTerm mirrored = brown_power(v, u);
            return brown_power(u, v) + PairTerm{mirrored.value, mirrored.by_v, mirrored.by_u};
          })};
}

/// The optimum has no closed form, and is known here for n = 50, 200 and 1000.
inline TestProblem chained_mifflin_2(Eigen::Index n) {
  using namespace ravine::detail;
  double optimum = not_a_number<double>;
  if (n == 50) optimum = -34.795181409548;
  if (n == 200) optimum = -140.860707172869;
  if (n == 1000) optimum = -706.546008582900;
  return {"chained Mifflin 2", all(n, -1), optimum, chained([](double u, double v) {
            const PairTerm q = unit_circle(u, v);
            return PairTerm{-u, -1, 0} + 2 * q + 1.75 * magnitude(q);
          })};
}

/// Not convex.
inline TestProblem chained_crescent_1(Eigen::Index n) {
  using namespace ravine::detail;
  return {"chained crescent I", alternating(n, -1.5, 2), 0,
          [n](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
            const double circles = chain(x, g, raised_circle);
            g *= sign_of(circles);
            g.tail(n - 1).array() += 1;
            return x.tail(n - 1).sum() + std::abs(circles);
          }};
}

/// Not convex.
inline TestProblem chained_crescent_2(Eigen::Index n) {
  using namespace ravine::detail;
  return {"chained crescent II", alternating(n, -1.5, 2), 0, chained([](double u, double v) {
            return PairTerm{v, 0, 1} + magnitude(raised_circle(u, v));
          })};
}

inline std::vector<TestProblem> scalable_problems(Eigen::Index n) {
  return {maxq(n),
          mxhilb(n),
          chained_lq(n),
          chained_cb3_1(n),
          chained_cb3_2(n),
          active_faces(n),
          brown_2(n),
          chained_mifflin_2(n),
          chained_crescent_1(n),
          chained_crescent_2(n)};
}

}  // namespace problems
}  // namespace ravine
