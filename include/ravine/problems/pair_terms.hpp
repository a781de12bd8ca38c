#pragma once

#include <cmath>
#include <concepts>
#include <ravine/core/types.hpp>

// Most of the nonsmooth test functions are sums and maxima of terms in two variables.
namespace ravine::detail {

/// A value with its derivatives by u and by v.
struct PairTerm {
  double value = 0;
  double by_u = 0;
  double by_v = 0;

  friend PairTerm operator+(const PairTerm& a, const PairTerm& b) {
    return {a.value + b.value, a.by_u + b.by_u, a.by_v + b.by_v};
  }
  friend PairTerm operator*(double c, const PairTerm& a) {
    return {c * a.value, c * a.by_u, c * a.by_v};
  }
};

template <class F>
concept PairFunction = std::is_invocable_r_v<PairTerm, F, double, double>;

inline double sign_of(double x) { return std::copysign(1.0, x); }
inline PairTerm larger(const PairTerm& a, const PairTerm& b) { return b.value > a.value ? b : a; }
inline PairTerm magnitude(const PairTerm& a) { return sign_of(a.value) * a; }

inline PairTerm unit_circle(double u, double v) { return {u * u + v * v - 1, 2 * u, 2 * v}; }
inline PairTerm raised_circle(double u, double v) { return unit_circle(u, v - 1); }

// The three pieces of Charalambous and Bandler's functions.
inline PairTerm cb_quartic(double u, double v) {
  return {square(u * u) + v * v, 4 * u * u * u, 2 * v};
}
inline PairTerm cb_distance(double u, double v) {
  return {square(2 - u) + square(2 - v), 2 * (u - 2), 2 * (v - 2)};
}
inline PairTerm cb_exponential(double u, double v) {
  const double e = 2 * std::exp(v - u);
  return {e, -e, e};
}

/// The sum of term(x_i, x_i+1). Adds its gradient to g.
template <PairFunction F>
double chain(const Eigen::VectorXd& x, Eigen::VectorXd& g, F term) {
  double sum = 0;
  for (Index i = 0; i + 1 < x.size(); ++i) {
    const PairTerm t = term(x[i], x[i + 1]);
    sum += t.value;
    g[i] += t.by_u;
    g[i + 1] += t.by_v;
  }
  return sum;
}

/// The sum alone.
template <PairFunction F>
double chain_value(const Eigen::VectorXd& x, F term) {
  double sum = 0;
  for (Index i = 0; i + 1 < x.size(); ++i) sum += term(x[i], x[i + 1]).value;
  return sum;
}

template <PairFunction F>
auto chained(F term) {
  return [term](const Eigen::VectorXd& x, Eigen::VectorXd& g) { return chain(x, g, term); };
}

/// The entries 1 / (k + 1) from which each row of the n x n Hilbert matrix is a segment.
inline Eigen::VectorXd hilbert_entries(Index n) {
  Eigen::VectorXd entries(2 * n - 1);
  for (Index k = 0; k < entries.size(); ++k) entries[k] = 1 / static_cast<double>(k + 1);
  return entries;
}

}  // namespace ravine::detail
