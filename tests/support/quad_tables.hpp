#pragma once

#include <array>
#include <ravine/problems/ravines.hpp>
#include <ravine/solvers/dfpr.hpp>
#include <ravine/solvers/exact_r_algorithm.hpp>

namespace support {

/// A row of the thesis's tables 2.1 and 2.2: iterations on Quad(q, n), for each of
/// `quad_dilations`.
struct QuadRow {
  double q;
  int n;
  std::array<int, 6> dfpr;
  std::array<int, 6> r0;

  /// The step that minimises Quad along d.
  [[nodiscard]] ravine::LineSearch<> analytic_step() const {
    return ravine::LineSearch<>::exact(
        [f = ravine::problems::Quad(q, n), curved = Eigen::VectorXd(n)](
            const auto& /*x*/, const auto& g, const auto& d) mutable {
          return -g.dot(d) / (2 * f(d, curved));
        });
  }

  [[nodiscard]] Eigen::VectorXd start() const { return ravine::problems::Quad(q, n).start(); }

  template <class Solver>
  [[nodiscard]] ravine::Result<> run(typename Solver::Options options,
                                     const Eigen::VectorXd& x0) const {
    options.line_search = analytic_step();
    options.stop.gradient_tolerance = 1e-10;
    return Solver(options).minimize(ravine::problems::Quad(q, n), x0);
  }
};

inline constexpr std::array<double, 6> quad_dilations{2, 3, 4, 10, 100, 1000};

inline constexpr std::array<QuadRow, 6> quad_rows{{
    {1.1, 200, {732, 581, 508, 379, 271, 221}, {1168, 885, 775, 702, 692, 550}},
    {1.1, 130, {288, 241, 218, 177, 131, 130}, {496, 419, 398, 391, 384, 290}},
    {1.1, 70, {88, 79, 74, 70, 70, 70}, {178, 176, 183, 212, 177, 140}},
    {1.2, 100, {337, 273, 239, 181, 133, 107}, {627, 494, 457, 422, 365, 276}},
    {1.2, 50, {80, 69, 66, 54, 50, 50}, {191, 176, 173, 185, 143, 106}},
    {2.0, 30, {103, 83, 76, 58, 42, 36}, {273, 218, 206, 178, 120, 87}},
}};

}  // namespace support
