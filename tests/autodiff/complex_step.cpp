// Im f(x + ih) / h is the derivative to rounding error, by arithmetic that shares nothing with
// ours.

#include <complex>
#include <vector>

#include "autodiff/checks.hpp"

namespace autodiff_complex_step {

using namespace autodiff_checks;
using Complex = std::complex<long double>;

// The analytic continuations of the branch that is taken.
Complex magnitude(Complex a) { return a.real() < 0 ? -a : a; }
Complex larger(Complex a, Complex b) { return a.real() < b.real() ? b : a; }
Complex smaller(Complex a, Complex b) { return b.real() < a.real() ? b : a; }

/// The same operation twice: for ravine's scalar as a user writes it, and for complex numbers.
template <class S>
S apply(unsigned operation, const S& a, const S& b, long double c) {
  constexpr bool reference = std::is_same_v<S, Complex>;
  const S positive = a * a + 0.5L;
  const S inside = a / (a * a + 1.0L);
#define EITHER(ours, theirs) \
  if constexpr (reference)   \
    return theirs;           \
  else                       \
    return ours
  switch (operation % 36) {
    case 0: return a + b;
    case 1: return a - b;
    case 2: return a * b;
    case 3: return b / positive;
    case 4: return c - a * c;
    case 5: return c / positive - b / 3.0L;
    case 6: return sqrt(positive);
    case 7: return exp(inside);
    case 8: return log(positive) * log10(positive);
    case 9: return sin(a) * cos(b);
    case 10: return tan(inside);
    case 11: return asin(inside);
    case 12: return acos(inside);
    case 13: return atan(a);
    case 14: return sinh(inside) - cosh(inside);
    case 15: return tanh(a);
    case 16: return asinh(a);
    case 17: return acosh(positive + 1.0L);
    case 18: return atanh(inside);
    case 19: return pow(positive, sin(b));
    case 20: return pow(positive, c);
    case 21: return pow(1.5L, inside);
    case 22: EITHER(pow(inside, 3) + pow(b, 2), inside * inside * inside + b * b);
    case 23: EITHER(abs(a), magnitude(a));
    case 24: EITHER(max(a, b + c), larger(a, b + c));
    case 25: EITHER(fmin(c, a), smaller(c, a));
    case 26: EITHER(clamp(a, -0.3, 0.7), smaller(larger(a, -0.3), 0.7));
    case 27: EITHER(hypot(positive, b), sqrt(positive * positive + b * b));
    case 28: EITHER(atan2(b, positive), atan(b / positive));
    case 29: EITHER(cbrt(-positive), -pow(positive, 1 / 3.0L));
    case 30: EITHER(expm1(inside), exp(inside) - 1.0L);
    case 31: EITHER(log1p(positive), log(positive + 1.0L));
    case 32: EITHER(log2(positive), log(positive) / std::log(2.0L));
    case 33: EITHER(exp2(inside), pow(2.0L, inside));
    case 34: EITHER(fma(a, b, inside), a * b + inside);
    default: return (((S(a) += b) *= inside) -= c) /= positive;
  }
#undef EITHER
}

/// Each step takes any two earlier results, so values are shared, repeated and left unused.
template <class X>
auto random_expression(const X& x, unsigned seed) {
  std::mt19937 engine(seed);
  std::vector<ScalarOf<X>> results(x.begin(), x.end());
  for (int step = 0; step < 25; ++step) {
    const auto a = results[engine() % results.size()];
    const auto b = results[engine() % results.size()];
    const long double c = static_cast<long double>(engine()) / 0x1p31L - 1;
    results.push_back(apply(static_cast<unsigned>(engine()), a, b, c));
  }
  auto total = results.back();
  for (std::size_t k = 0; k < results.size(); k += 3) total += results[k];
  return total;
}

TEMPLATE_TEST_CASE("random expressions agree with complex-step derivatives", "", float, double,
                   long double) {
  const long double tolerance = 2000 * std::numeric_limits<TestType>::epsilon();
  for (unsigned seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    // By the same seed, a constant would equal an entry of x, and put it on a kink.
    const ravine::Vector<TestType> at = random_matrix(4, 1, ~seed).cast<TestType>();
    ravine::Vector<TestType> g(4);
    const TestType value = ravine::differentiate(OF_X(random_expression(x, seed)))(at, g);
    for (Index i = 0; i < 4; ++i) {
      Eigen::Vector4<Complex> z;
      for (Index j = 0; j < 4; ++j) z[j] = Complex(at[j], j == i ? 1e-40L : 0);
      const Complex expected = random_expression(z, seed);
      const long double scale = 1 + std::abs(expected.real()) + std::abs(expected.imag() * 1e40L);
      CHECK(std::abs(value - expected.real()) <= tolerance * scale);
      CHECK(std::abs(g[i] - expected.imag() * 1e40L) <= tolerance * scale);
    }
  }
}

TEST_CASE("functions without a complex version agree with differences") {
  const VectorXd at{{0.7, -1.3, 2.9}};
  CHECK_SMOOTH(at, erf(x[0]) * erfc(x[1]) + lgamma(x[2]) + tgamma(x[1]));
  CHECK_SMOOTH(at, floor(x[0]) + ceil(x[1]) * x[2] + round(x[2]) + trunc(x[1]));
  CHECK_SMOOTH(at, fmod(x[2], x[0]) + remainder(x[2], x[1]) + ldexp(x[0], 3));
  CHECK_SMOOTH(at, copysign(x[0], x[1]) + fdim(x[2], x[0]) + atan2(x[0], x[1]));
  CHECK_SMOOTH(at, pow(x[1], 3) + pow(x[1], -2) + pow(2, x[0]) + 1 / x[2] - 2 * abs(x[1]));
  CHECK_SMOOTH(at, std::max(x[0], x[1]) * std::min(x[1], x[2]) + (x[1] > 0 ? x[0] : 0.5));
}

}  // namespace autodiff_complex_step
