#pragma once

#include <cmath>
#include <ravine/core/require.hpp>
#include <ravine/core/types.hpp>

// The thesis's separable test functions, whose weights grow geometrically. Each is an oracle, and
// knows its standard start and its least value.
namespace ravine::problems {
namespace detail {

using namespace ravine::detail;

template <Real Scalar>
class Weighted {
 public:
  [[nodiscard]] Eigen::Index size() const { return weights_.size(); }
  [[nodiscard]] Scalar optimum() const { return 0; }

 protected:
  /// The weights q^(power i), i = 0..n-1.
  Weighted(Scalar q, Eigen::Index n, int power) {
    require_positive(q, "q");
    require(n >= 1, "n must be at least 1", n);
    weights_.resize(n);
    for (Index i = 0; i < n; ++i) weights_[i] = std::pow(q, static_cast<Scalar>(power * i));
    require(std::isfinite(weights_[n - 1]), "q is too large for this n: the weights overflow", q);
  }

  [[nodiscard]] const Vector<Scalar>& weights(Eigen::Index size_of_x) const {
    require_size(size_of_x, size(), "x");
    return weights_;
  }

 private:
  Vector<Scalar> weights_;
};

}  // namespace detail

/// SABS(q, n) = sum of q^(i-1) |x_i - 1|.
template <Real Scalar = double>
class Sabs : public detail::Weighted<Scalar> {
 public:
  Sabs(Scalar q, Eigen::Index n) : detail::Weighted<Scalar>(q, n, 1) {}

  [[nodiscard]] Vector<Scalar> start() const { return Vector<Scalar>::Zero(this->size()); }

  template <int Dim>
  Scalar operator()(const Vector<Scalar, Dim>& x, Vector<Scalar, Dim>& g) const {
    const auto& w = this->weights(x.size());
    g.resize(x.size());
    detail::set_entries(g, [weight = w.data(), at = x.data()](Eigen::Index i) {
      return std::copysign(weight[i], at[i] - 1);
    });
    return (g.array() * (x.array() - 1)).sum();
  }
};

/// SQUAD(q, n) = sum of q^(2(i-1)) (x_i - 1)^2.
template <Real Scalar = double>
class Squad : public detail::Weighted<Scalar> {
 public:
  Squad(Scalar q, Eigen::Index n) : detail::Weighted<Scalar>(q, n, 2) {}

  [[nodiscard]] Vector<Scalar> start() const { return Vector<Scalar>::Zero(this->size()); }

  template <int Dim>
  Scalar operator()(const Vector<Scalar, Dim>& x, Vector<Scalar, Dim>& g) const {
    g = 2 * this->weights(x.size()).array() * (x.array() - 1);
    return (g.array() * (x.array() - 1)).sum() / 2;
  }
};

/// Quad(q, n) = half the sum of q^(i-1) x_i^2.
template <Real Scalar = double>
class Quad : public detail::Weighted<Scalar> {
 public:
  Quad(Scalar q, Eigen::Index n) : detail::Weighted<Scalar>(q, n, 1) {}

  [[nodiscard]] Vector<Scalar> start() const { return Vector<Scalar>::Ones(this->size()); }

  template <int Dim>
  Scalar operator()(const Vector<Scalar, Dim>& x, Vector<Scalar, Dim>& g) const {
    g = this->weights(x.size()).cwiseProduct(x);
    return g.dot(x) / 2;
  }
};

}  // namespace ravine::problems
