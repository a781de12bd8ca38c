#pragma once

#include <cmath>
#include <complex>
#include <functional>
#include <limits>
#include <numbers>
#include <vector>

#include "support/functions.hpp"

// Problems from W. Hock and K. Schittkowski, Test Examples for Nonlinear Programming Codes (1981),
// with their numbers, starts and optima.
namespace support {

struct SmoothProgram {
  using Number = std::complex<double>;
  using Numbers = std::vector<Number>;
  using Function = std::function<double(const VectorXd&, VectorXd&)>;

  /// Formula k, with its gradient from complex steps: the objective, or a constraint c <= 0 or c =
  /// 0.
  [[nodiscard]] Function function(int k) const {
    return [k, formulas = formulas](const VectorXd& x, VectorXd& g) {
      const double sign = k == 0 ? 1 : -1;
      Numbers z(1);
      z.insert(z.end(), x.begin(), x.end());
      Number value;
      for (Eigen::Index i = 0; i < x.size(); ++i) {
        Number& entry = z[static_cast<std::size_t>(i + 1)];
        entry.imag(1e-60);
        value = sign * formulas(z)[static_cast<std::size_t>(k)];
        entry.imag(0);
        g[i] = value.imag() / 1e-60;
      }
      return value.real();
    };
  }

  [[nodiscard]] std::vector<Function> functions(bool of_equalities) const {
    const auto count = static_cast<int>(formulas(Numbers(20, 1)).size());
    std::vector<Function> all;
    for (int k = 1; k < count; ++k) {
      if ((k <= equalities) == of_equalities) all.push_back(function(k));
    }
    return all;
  }

  /// A side of the box. The last entry given stands for the rest.
  [[nodiscard]] VectorXd side(bool is_upper) const {
    std::vector<double> entries = is_upper ? upper : lower;
    if (entries.empty()) entries = {(is_upper ? 1 : -1) * std::numeric_limits<double>::infinity()};
    entries.resize(start.size(), entries.back());
    return Eigen::Map<const VectorXd>(entries.data(), std::ssize(entries));
  }

  [[nodiscard]] VectorXd x0() const {
    return Eigen::Map<const VectorXd>(start.data(), std::ssize(start));
  }

  int number;
  std::vector<double> start;
  double optimum;
  int equalities;
  /// The objective, the equalities, and then the inequalities c >= 0. x counts from 1.
  Numbers (*formulas)(const Numbers& x);
  std::vector<double> lower = {};
  std::vector<double> upper = {};
};

/// Whole powers by products, since the complex pow() loses the small imaginary part below zero.
inline SmoothProgram::Number to_the(int power, SmoothProgram::Number base) {
  return power == 1 ? base : base * to_the(power - 1, base);
}
inline SmoothProgram::Number sq(SmoothProgram::Number base) { return base * base; }

#define OF_X(...) \
  [](const SmoothProgram::Numbers& x) -> SmoothProgram::Numbers { return {__VA_ARGS__}; }

// clang-format off
inline std::vector<SmoothProgram> hock_schittkowski() {
  constexpr double inf = std::numeric_limits<double>::infinity();
  using std::numbers::pi;
  using std::numbers::sqrt2;
  return {
    {6, {-1.2, 1}, 0, 1, OF_X(sq(1. - x[1]), 10. * (x[2] - sq(x[1])))},
    {7, {2, 2}, -std::numbers::sqrt3, 1, OF_X(log(1. + sq(x[1])) - x[2], sq(1. + sq(x[1])) + sq(x[2]) - 4.)},
    {8, {2, 1}, -1, 2, OF_X(-1., sq(x[1]) + sq(x[2]) - 25., x[1] * x[2] - 9.)},
    {9, {0, 0}, -0.5, 1, OF_X(sin(pi * x[1] / 12.) * cos(pi * x[2] / 16.), 4. * x[1] - 3. * x[2])},
    {10, {-10, 10}, -1, 0, OF_X(x[1] - x[2], -3. * sq(x[1]) + 2. * x[1] * x[2] - sq(x[2]) + 1.)},
    {11, {4.9, 0.1}, -8.498464223, 0, OF_X(sq(x[1] - 5.) + sq(x[2]) - 25., x[2] - sq(x[1]))},
    {12, {0, 0}, -30, 0, OF_X(sq(x[1]) / 2. + sq(x[2]) - x[1] * x[2] - 7. * (x[1] + x[2]),
        25. - 4. * sq(x[1]) - sq(x[2]))},
    {14, {2, 2}, 9 - 2.875 * std::sqrt(7), 1, OF_X(sq(x[1] - 2.) + sq(x[2] - 1.), x[1] - 2. * x[2] + 1.,
        1. - sq(x[1]) / 4. - sq(x[2]))},
    {15, {-2, 1}, 306.5, 0, OF_X(100. * sq(x[2] - sq(x[1])) + sq(1. - x[1]), x[1] * x[2] - 1.,
        x[1] + sq(x[2])), {}, {0.5, inf}},
    {18, {2, 2}, 5, 0, OF_X(sq(x[1]) / 100. + sq(x[2]), x[1] * x[2] - 25., sq(x[1]) + sq(x[2]) - 25.),
        {2, 0}, {50}},
    {19, {20.1, 5.84}, -6961.81388, 0, OF_X(to_the(3, x[1] - 10.) + to_the(3, x[2] - 20.),
        sq(x[1] - 5.) + sq(x[2] - 5.) - 100., 82.81 - sq(x[2] - 5.) - sq(x[1] - 6.)), {13, 0}, {100}},
    {23, {3, 1}, 2, 0, OF_X(sq(x[1]) + sq(x[2]), x[1] + x[2] - 1., sq(x[1]) + sq(x[2]) - 1.,
        9. * sq(x[1]) + sq(x[2]) - 9., sq(x[1]) - x[2], sq(x[2]) - x[1]), {-50}, {50}},
    {26, {-2.6, 2, 2}, 0, 1, OF_X(sq(x[1] - x[2]) + to_the(4, x[2] - x[3]),
        (1. + sq(x[2])) * x[1] + to_the(4, x[3]) - 3.)},
    {27, {2, 2, 2}, 0.04, 1, OF_X(sq(x[1] - 1.) / 100. + sq(x[2] - sq(x[1])), x[1] + sq(x[3]) + 1.)},
    {29, {1, 1, 1}, -16 * sqrt2, 0, OF_X(-x[1] * x[2] * x[3], 48. - sq(x[1]) - 2. * sq(x[2]) - 4. * sq(x[3]))},
    {32, {0.1, 0.7, 0.2}, 1, 1, OF_X(sq(x[1] + 3. * x[2] + x[3]) + 4. * sq(x[1] - x[2]),
        1. - x[1] - x[2] - x[3], 6. * x[2] + 4. * x[3] - to_the(3, x[1]) - 3.), {0}},
    {34, {0, 1.05, 2.9}, -std::log(std::numbers::ln10), 0, OF_X(-x[1], x[2] - exp(x[1]), x[3] - exp(x[2])),
        {0}, {100, 100, 10}},
    {37, {10, 10, 10}, -3456, 0, OF_X(-x[1] * x[2] * x[3], 72. - x[1] - 2. * (x[2] + x[3]),
        x[1] + 2. * (x[2] + x[3])), {0}, {42}},
    {39, {2, 2, 2, 2}, -1, 2, OF_X(-x[1], x[2] - to_the(3, x[1]) - sq(x[3]), sq(x[1]) - x[2] - sq(x[4]))},
    {40, {0.8, 0.8, 0.8, 0.8}, -0.25, 3, OF_X(-x[1] * x[2] * x[3] * x[4], to_the(3, x[1]) + sq(x[2]) - 1.,
        sq(x[1]) * x[4] - x[3], sq(x[4]) - x[2])},
    {42, {1, 1, 1, 1}, 28 - 10 * sqrt2, 2, OF_X(sq(x[1] - 1.) + sq(x[2] - 2.) + sq(x[3] - 3.) + sq(x[4] - 4.),
        x[1] - 2., sq(x[3]) + sq(x[4]) - 2.)},
    {46, {sqrt2 / 2, 1.75, 0.5, 2, 2}, 0, 2, OF_X(
        sq(x[1] - x[2]) + sq(x[3] - 1.) + to_the(4, x[4] - 1.) + to_the(6, x[5] - 1.),
        sq(x[1]) * x[4] + sin(x[4] - x[5]) - 1., x[2] + to_the(4, x[3]) * sq(x[4]) - 2.)},
    {49, {10, 7, 2, -3, 0.8}, 0, 2, OF_X(
        sq(x[1] - x[2]) + sq(x[3] - 1.) + to_the(4, x[4] - 1.) + to_the(6, x[5] - 1.),
        x[1] + x[2] + x[3] + 4. * x[4] - 7., x[3] + 5. * x[5] - 6.)},
    {52, {2, 2, 2, 2, 2}, 1859. / 349, 3, OF_X(
        sq(4. * x[1] - x[2]) + sq(x[2] + x[3] - 2.) + sq(x[4] - 1.) + sq(x[5] - 1.),
        x[1] + 3. * x[2], x[3] + x[4] - 2. * x[5], x[2] - x[5])},
    {56, {1, 1, 1, 0.50973968, 0.50973968, 0.50973968, 0.98511078}, -3.456, 4, OF_X(-x[1] * x[2] * x[3],
        x[1] - 4.2 * sq(sin(x[4])), x[2] - 4.2 * sq(sin(x[5])), x[3] - 4.2 * sq(sin(x[6])),
        x[1] + 2. * (x[2] + x[3]) - 7.2 * sq(sin(x[7])))},
    {60, {2, 2, 2}, 0.0325682003, 1, OF_X(sq(x[1] - 1.) + sq(x[1] - x[2]) + to_the(4, x[2] - x[3]),
        x[1] * (1. + sq(x[2])) + to_the(4, x[3]) - 4. - 3 * sqrt2), {-10}, {10}},
    {61, {0, 0, 0}, -143.6461422, 2, OF_X(
        4. * sq(x[1]) + 2. * sq(x[2]) + 2. * sq(x[3]) - 33. * x[1] + 16. * x[2] - 24. * x[3],
        3. * x[1] - 2. * sq(x[2]) - 7., 4. * x[1] - sq(x[3]) - 11.)},
    {62, {0.7, 0.2, 0.1}, -26272.51448, 1, OF_X(-32.174 * (
        255. * log((x[1] + x[2] + x[3] + 0.03) / (0.09 * x[1] + x[2] + x[3] + 0.03)) +
        280. * log((x[2] + x[3] + 0.03) / (0.07 * x[2] + x[3] + 0.03)) +
        290. * log((x[3] + 0.03) / (0.13 * x[3] + 0.03))), x[1] + x[2] + x[3] - 1.), {0}, {1}},
    {63, {2, 2, 2}, 961.7151721, 2, OF_X(1000. - sq(x[1]) - 2. * sq(x[2]) - sq(x[3]) - x[1] * (x[2] + x[3]),
        8. * x[1] + 14. * x[2] + 7. * x[3] - 56., sq(x[1]) + sq(x[2]) + sq(x[3]) - 25.), {0}},
    {64, {1, 1, 1}, 6299.842428, 0, OF_X(
        5. * x[1] + 50000. / x[1] + 20. * x[2] + 72000. / x[2] + 10. * x[3] + 144000. / x[3],
        1. - 4. / x[1] - 32. / x[2] - 120. / x[3]), {1e-5}},
    {65, {-5, 5, 0}, 0.9535288567, 0, OF_X(sq(x[1] - x[2]) + sq(x[1] + x[2] - 10.) / 9. + sq(x[3] - 5.),
        48. - sq(x[1]) - sq(x[2]) - sq(x[3])), {-4.5, -4.5, -5}, {4.5, 4.5, 5}},
    {71, {1, 5, 5, 1}, 17.0140173, 1, OF_X(x[1] * x[4] * (x[1] + x[2] + x[3]) + x[3],
        sq(x[1]) + sq(x[2]) + sq(x[3]) + sq(x[4]) - 40., x[1] * x[2] * x[3] * x[4] - 25.), {1}, {5}},
    {72, {1, 1, 1, 1}, 727.67936, 0, OF_X(1. + x[1] + x[2] + x[3] + x[4],
        0.0401 - 4. / x[1] - 2.25 / x[2] - 1. / x[3] - 0.25 / x[4],
        0.010085 - 0.16 / x[1] - 0.36 / x[2] - 0.64 / x[3] - 0.64 / x[4]), {0.001}, {4e5, 3e5, 2e5, 1e5}},
    {74, {0, 0, 0, 0}, 5126.4981, 3, OF_X(
        3. * x[1] + 1e-6 * to_the(3, x[1]) + 2. * x[2] + 2e-6 / 3 * to_the(3, x[2]),
        1000. * (sin(-x[3] - 0.25) + sin(-x[4] - 0.25)) + 894.8 - x[1],
        1000. * (sin(x[3] - 0.25) + sin(x[3] - x[4] - 0.25)) + 894.8 - x[2],
        1000. * (sin(x[4] - 0.25) + sin(x[4] - x[3] - 0.25)) + 1294.8,
        x[4] - x[3] + 0.55, x[3] - x[4] + 0.55), {0, 0, -0.55}, {1200, 1200, 0.55}},
    {77, {2, 2, 2, 2, 2}, 0.24150513, 2, OF_X(
        sq(x[1] - 1.) + sq(x[1] - x[2]) + sq(x[3] - 1.) + to_the(4, x[4] - 1.) + to_the(6, x[5] - 1.),
        sq(x[1]) * x[4] + sin(x[4] - x[5]) - 2 * sqrt2, x[2] + to_the(4, x[3]) * sq(x[4]) - 8. - sqrt2)},
    {78, {-2, 1.5, 2, -1, -1}, -2.91970041, 3, OF_X(x[1] * x[2] * x[3] * x[4] * x[5],
        sq(x[1]) + sq(x[2]) + sq(x[3]) + sq(x[4]) + sq(x[5]) - 10., x[2] * x[3] - 5. * x[4] * x[5],
        to_the(3, x[1]) + to_the(3, x[2]) + 1.)},
    {79, {2, 2, 2, 2, 2}, 0.0787768209, 3, OF_X(
        sq(x[1] - 1.) + sq(x[1] - x[2]) + sq(x[2] - x[3]) + to_the(4, x[3] - x[4]) + to_the(4, x[4] - x[5]),
        x[1] + sq(x[2]) + to_the(3, x[3]) - 2. - 3 * sqrt2, x[2] - sq(x[3]) + x[4] + 2. - 2 * sqrt2,
        x[1] * x[5] - 2.)},
    {80, {-2, 2, 2, -1, -1}, 0.0539498478, 3, OF_X(exp(x[1] * x[2] * x[3] * x[4] * x[5]),
        sq(x[1]) + sq(x[2]) + sq(x[3]) + sq(x[4]) + sq(x[5]) - 10., x[2] * x[3] - 5. * x[4] * x[5],
        to_the(3, x[1]) + to_the(3, x[2]) + 1.), {-2.3, -2.3, -3.2}, {2.3, 2.3, 3.2}},
    {93, {5.54, 4.4, 12.02, 11.82, 0.702, 0.852}, 135.075961, 0, OF_X(
        (0.0204 + 0.0607 * sq(x[5])) * x[1] * x[4] * (x[1] + x[2] + x[3]) +
        (0.0187 + 0.0437 * sq(x[6])) * x[2] * x[3] * (x[1] + 1.57 * x[2] + x[4]),
        0.001 * x[1] * x[2] * x[3] * x[4] * x[5] * x[6] - 2.07,
        1. - 0.00062 * x[1] * x[4] * sq(x[5]) * (x[1] + x[2] + x[3]) -
        0.00058 * x[2] * x[3] * sq(x[6]) * (x[1] + 1.57 * x[2] + x[4])), {0}},
    {100, {1, 2, 0, 4, 0, 1, 1}, 680.6300573, 0, OF_X(
        sq(x[1] - 10.) + 5. * sq(x[2] - 12.) + to_the(4, x[3]) + 3. * sq(x[4] - 11.) + 10. * to_the(6, x[5]) +
        7. * sq(x[6]) + to_the(4, x[7]) - 4. * x[6] * x[7] - 10. * x[6] - 8. * x[7],
        127. - 2. * sq(x[1]) - 3. * to_the(4, x[2]) - x[3] - 4. * sq(x[4]) - 5. * x[5],
        282. - 7. * x[1] - 3. * x[2] - 10. * sq(x[3]) - x[4] + x[5],
        196. - 23. * x[1] - sq(x[2]) - 6. * sq(x[6]) + 8. * x[7],
        -4. * sq(x[1]) - sq(x[2]) + 3. * x[1] * x[2] - 2. * sq(x[3]) - 5. * x[6] + 11. * x[7])},
    // The book's 7049.3309 has since been bettered.
    {106, {5000, 5000, 5000, 200, 350, 150, 225, 425}, 7049.248021, 0, OF_X(x[1] + x[2] + x[3],
        1. - 0.0025 * (x[4] + x[6]), 1. - 0.0025 * (x[5] + x[7] - x[4]), 1. - 0.01 * (x[8] - x[5]),
        x[1] * x[6] - 833.33252 * x[4] - 100. * x[1] + 83333.333,
        x[2] * x[7] - 1250. * x[5] - x[2] * x[4] + 1250. * x[4],
        x[3] * x[8] - 1250000. - x[3] * x[5] + 2500. * x[5]), {100, 1000, 1000, 10}, {1e4, 1e4, 1e4, 1000}},
    {113, {2, 3, 5, 5, 1, 2, 7, 3, 6, 10}, 24.3062091, 0, OF_X(
        sq(x[1]) + sq(x[2]) + x[1] * x[2] - 14. * x[1] - 16. * x[2] + sq(x[3] - 10.) + 4. * sq(x[4] - 5.) +
        sq(x[5] - 3.) + 2. * sq(x[6] - 1.) + 5. * sq(x[7]) + 7. * sq(x[8] - 11.) + 2. * sq(x[9] - 10.) +
        sq(x[10] - 7.) + 45.,
        105. - 4. * x[1] - 5. * x[2] + 3. * x[7] - 9. * x[8], -10. * x[1] + 8. * x[2] + 17. * x[7] - 2. * x[8],
        8. * x[1] - 2. * x[2] - 5. * x[9] + 2. * x[10] + 12.,
        -3. * sq(x[1] - 2.) - 4. * sq(x[2] - 3.) - 2. * sq(x[3]) + 7. * x[4] + 120.,
        -5. * sq(x[1]) - 8. * x[2] - sq(x[3] - 6.) + 2. * x[4] + 40.,
        -sq(x[1] - 8.) / 2. - 2. * sq(x[2] - 4.) - 3. * sq(x[5]) + x[6] + 30.,
        -sq(x[1]) - 2. * sq(x[2] - 2.) + 2. * x[1] * x[2] - 14. * x[5] + 6. * x[6],
        3. * x[1] - 6. * x[2] - 12. * sq(x[9] - 8.) + 7. * x[10])}};
}
// clang-format on

#undef OF_X

}  // namespace support
