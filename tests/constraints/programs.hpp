#pragma once

#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <ravine/core/constraints.hpp>
#include <string>
#include <vector>

#include "support/functions.hpp"

// Families of programs whose optima have closed forms, with the starts that people choose.
namespace support {

using Region = ravine::Constraints<>;

struct Program {
  std::string name;
  Region::Function f;
  Region region;
  VectorXd start;
  double optimum;
};

inline ravine::Box<> orthant(Eigen::Index n, double top = std::numeric_limits<double>::infinity()) {
  return {VectorXd::Zero(n), VectorXd::Constant(n, top)};
}

/// The sum of d_i x_i^2, less a constant.
inline auto weighted_squares(const VectorXd& d, double less = 0) {
  return [=](const VectorXd& x, VectorXd& g) {
    g = 2 * d.cwiseProduct(x);
    return g.dot(x) / 2 - less;
  };
}

inline auto affine(const VectorXd& a, double less = 0) {
  return [=](const VectorXd& x, VectorXd& g) { return (g = a).dot(x) - less; };
}

/// At the origin f has a saddle or a maximum, or a broken row has no slope.
inline std::vector<Program> flat_starts(Random& random, double size) {
  const int n = random.integer(2, 8);
  const VectorXd a = random.vector(n);
  const VectorXd d = a.array() - a.mean();
  const VectorXd prices = vec({random.uniform(1, 3), random.uniform(1, 3)});
  const auto sphere = weighted_squares(VectorXd::Ones(n), size * size);
  const auto less_area = [](const VectorXd& x, VectorXd& g) {
    g = -x.reverse();
    return -x.prod();
  };
  const auto shortfall = [=](const VectorXd& x, VectorXd& g) {
    return size * size + less_area(x, g);
  };
  const VectorXd zero = VectorXd::Zero(n);
  return {{"largest field", less_area,
           Region{.inequalities = {affine(prices, size)}, .box = orthant(2)}, vec({0, 0}),
           -size * size / (4 * prices.prod())},
          {"cheapest field", affine(prices), Region{.inequalities = {shortfall}, .box = orthant(2)},
           vec({0, 0}), 2 * size * std::sqrt(prices.prod())},
          {"form on a ball", weighted_squares(d), Region{.inequalities = {sphere}}, zero,
           size * size * d.minCoeff()},
          {"form on a sphere", weighted_squares(d), Region{.equalities = {sphere}}, zero,
           size * size * d.minCoeff()},
          {"slope on a sphere", affine(a), Region{.equalities = {sphere}}, zero, -size * a.norm()}};
}

/// The least sum of weighted squares on a plane, from the origin.
inline Program far_plane(Random& random, double side) {
  const int n = random.integer(2, 8);
  const VectorXd d = random.vector(n).array().exp();
  const VectorXd a = random.vector(n);
  return {"far plane", weighted_squares(d), Region{.equalities = {affine(a, side)}},
          VectorXd::Zero(n), side * side / a.cwiseAbs2().cwiseQuotient(d).sum()};
}

/// The can with the least surface is as high as it is wide.
inline Program can(double volume, const VectorXd& start) {
  constexpr double pi = std::numbers::pi;
  const auto surface = [](const VectorXd& x, VectorXd& g) {
    g = 2 * pi * vec({2 * x[0] + x[1], x[0]});
    return 2 * pi * x[0] * x.sum();
  };
  const auto holds = [=](const VectorXd& x, VectorXd& g) {
    g = pi * x[0] * vec({2 * x[1], x[0]});
    return g[1] * x[1] - volume;
  };
  return {"can", surface, Region{.equalities = {holds}, .box = orthant(2)}, start,
          6 * pi * std::pow(volume / (2 * pi), 2.0 / 3)};
}

/// The most even distribution with a given mean is Gibbs's. f has no value at 0.
inline Program entropy(int n, double tilt) {
  const VectorXd levels = VectorXd::LinSpaced(n, 0, 1);
  VectorXd gibbs = (tilt * levels).array().exp();
  gibbs /= gibbs.sum();
  const auto f = [](const VectorXd& x, VectorXd& g) {
    g = x.array().log() + 1;
    return g.dot(x) - x.sum();
  };
  const VectorXd ones = VectorXd::Ones(n);
  return {"entropy", f,
          Region{.equalities = {affine(ones, 1), affine(levels, levels.dot(gibbs))},
                 .box = orthant(n, 1)},
          ones / n, value_at(f, gibbs)};
}

}  // namespace support
