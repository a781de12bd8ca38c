#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <ravine/core/box.hpp>
#include <ravine/solvers/quasi_newton/compact_form.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// The index of a variable in a list that may hold them all.
using Variable = std::uint32_t;

/// The generalised Cauchy point: the first minimum of the quadratic model along the path
/// x - t g, bent at the box.
template <Real Scalar, int Dim>
class CauchyPoint {
 public:
  CauchyPoint(const Box<Scalar, Dim>& box, Index memory)
      : box_(&box),
        landed_sum_(2 * memory),
        moving_sum_(2 * memory),
        row_(2 * memory),
        solved_row_(2 * memory),
        solved_moving_(2 * memory) {
    const auto n = static_cast<std::size_t>(box.lower.size());
    require(n <= std::numeric_limits<Variable>::max(), "a box may have up to 2^32 - 1 variables",
            n);
    breakpoints_.reserve(n);
    landed_.reserve(n);
  }

  /// `g` is the gradient with zeros for the blocked variables, and `products` is W'g. `form` must
  /// be factored whole. The entries of g whose variables land on a bound are set to zero.
  template <DenseExpression G, DenseExpression Products>
  void find(const Vector<Scalar, Dim>& x, G& g, const Products& products, PairMemory<Scalar>& pairs,
            CompactForm<Scalar>& form) {
    const Index used = 2 * pairs.size();
    const Scalar theta = 1 / pairs.scale();
    auto q = moving_sum_.head(used);
    auto solved_q = solved_moving_.head(used);
    auto c = landed_sum_.head(used);
    solved_q = q = products.head(used);
    form.solve(solved_moving_);
    c.setZero();
    landed_.clear();
    breakpoints_.clear();
    Scalar squares = g.squaredNorm();
    const Scalar least_curvature = epsilon<Scalar> * theta * squares;
    Scalar scanned = 0;
    for (time_ = 0;;) {
      // On this piece the model's slope is t * curvature - fall.
      const Scalar curvature = std::max(theta * squares - q.dot(solved_q), least_curvature);
      const Scalar minimum = (squares - c.dot(solved_q)) / curvature;
      if (!(minimum > time_)) return;
      if (breakpoints_.empty() && minimum > scanned) scanned = scan(x, g, 2 * minimum);
      if (breakpoints_.empty() || breakpoints_.front().first > minimum) {
        time_ = minimum;
        return;
      }
      std::pop_heap(breakpoints_.begin(), breakpoints_.end(), std::greater{});
      const auto [time, i] = breakpoints_.back();
      breakpoints_.pop_back();
      time_ = time;
      landed_.push_back(static_cast<Variable>(i));
      pairs.history().copy_row(i, used, row_);
      solved_row_.head(used) = row_.head(used);
      form.solve(solved_row_);
      c -= (time * g[i]) * row_.head(used);
      q -= g[i] * row_.head(used);
      solved_q -= g[i] * solved_row_.head(used);
      squares -= square(g[i]);
      g[i] = 0;
    }
  }

  /// The t of the Cauchy point.
  [[nodiscard]] Scalar time() const { return time_; }
  /// The variables that reach a bound on the way.
  [[nodiscard]] const std::vector<Variable>& landed() const { return landed_; }
  /// W' times their moves.
  [[nodiscard]] const Vector<Scalar>& landed_sum() const { return landed_sum_; }
  /// W'g over the variables that are still moving.
  [[nodiscard]] const Vector<Scalar>& moving_sum() const { return moving_sum_; }

 private:
  /// Collects the breakpoints up to t = until. Near the solution there are none, and no division or
  /// sorting is spent on the far ones.
  template <DenseExpression G>
  Scalar scan(const Vector<Scalar, Dim>& x, const G& g, Scalar until) {
    const auto& [lower, upper] = *box_;
    const auto end = x - until * g;
    const auto slack = (end - lower).cwiseMin(upper - end);
    constexpr Index run = 32;  // entries that one vectorised test can clear
    for (Index first = 0; first < x.size(); first += run) {
      const Index count = std::min(run, x.size() - first);
      if (slack.segment(first, count).minCoeff() >= 0) continue;
      for (Index i = first; i < first + count; ++i) {
        if (slack[i] < 0)
          breakpoints_.emplace_back((x[i] - (g[i] > 0 ? lower[i] : upper[i])) / g[i], i);
      }
    }
    std::make_heap(breakpoints_.begin(), breakpoints_.end(), std::greater{});
    return until;
  }

  const Box<Scalar, Dim>* box_;
  std::vector<std::pair<Scalar, Index>> breakpoints_;
  std::vector<Variable> landed_;
  Vector<Scalar> landed_sum_;
  Vector<Scalar> moving_sum_;
  Vector<Scalar> row_;
  Vector<Scalar> solved_row_;
  Vector<Scalar> solved_moving_;
  Scalar time_ = 0;
};

}  // namespace ravine::detail
