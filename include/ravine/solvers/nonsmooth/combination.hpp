#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/certificate.hpp>
#include <ravine/solvers/nonsmooth/level_set.hpp>

namespace ravine::detail {

/// A weighted mean of cuts, which is a cut itself. It is summed afresh from the weights, so that no
/// error in finding them can make it invalid.
template <Real Scalar, int Dim>
class Combination {
 public:
  struct Part {
    Index place;
    std::int64_t number;  ///< of the cut that was in that place
    Scalar share;
  };

  Combination(Index n, Index constraints) : gradient_(n), sizes_(n), pulls_(constraints), held_(n) {
    parts_.reserve(static_cast<std::size_t>(n + 1));
  }

  [[nodiscard]] const Indexed<Part>& parts() const { return parts_; }

  /// The most that f can fall within one unit of the level set's centre; infinite if that is
  /// unknown.
  [[nodiscard]] Scalar fall() const { return fall_; }
  void clear() { fall_ = infinity<Scalar>; }

  /// `weights` belong to the half-spaces of the level set, whose centre is x, with this value.
  void sum(Cuts<Scalar>& cuts, LevelSet<Scalar, Dim>& level, const Indexed<Scalar>& weights,
           const Vector<Scalar, Dim>& x, Scalar value) {
    const auto weight = [&](Index j) { return weights[j] > 0 ? weights[j] / level.length(j) : 0; };
    Scalar total = 0;
    for (Index j = 0; j < cuts.size(); ++j) total += cuts[j].of_objective ? weight(j) : 0;
    clear();
    if (!std::isnormal(total)) return;
    parts_.clear();
    gradient_.setZero();
    sizes_.setZero();
    std::fill(pulls_.begin(), pulls_.end(), Scalar{0});
    Scalar height = value;
    Scalar slack = 0;
    for (Index j = 0; j < cuts.size(); ++j) {
      const Scalar share = weight(j) / total;
      if (share == 0) continue;
      parts_.push_back({j, cuts[j].number, share});
      const Scalar* g = cuts.gradient(j);
      set_entries(gradient_, [&](Index i) { return gradient_[i] + share * g[i]; });
      set_entries(sizes_, [&](Index i) { return sizes_[i] + share * std::abs(g[i]); });
      for (Index k = 0; k < pulls_.count(); ++k) pulls_[k] += share * cuts.pulls(j)[k];
      slack += share * (std::abs(level.error(j)) + cuts[j].noise);
    }
    const auto& bounds = level.bounds();
    intercept_ = height -= slack;
    for (Index i = 0; i < x.size(); ++i) {
      intercept_ -= gradient_[i] * x[i];
      held_[i] = bounds.box != nullptr && weights[bounds.place(i, gradient_[i] < 0)] > 0;
    }
    const Minorant<Scalar, Dim> plane{x, height, gradient_.data(), 0, held_.data()};
    const auto left = [&](Index i) { return plane.left(bounds.box, i) * level.units()[i]; };
    slack = plane.certify(value, bounds.box).slack;
    fall_ = std::fmin(slack + rare_norm_of(x.size(), left), infinity<Scalar>);
  }

  /// The plane at any point, lowered by its own rounding error.
  [[nodiscard]] Minorant<Scalar, Dim> at(const Vector<Scalar, Dim>& x) const {
    constexpr Scalar rounding = 4 * epsilon<Scalar>;
    Scalar height = intercept_;
    for (Index i = 0; i < x.size(); ++i)
      height += gradient_[i] * x[i] - rounding * sizes_[i] * std::abs(x[i]);
    return {x, height, gradient_.data(), rounding * safe_norm(sizes_), held_.data(), pulls_.data()};
  }

 private:
  Vector<Scalar> gradient_;
  Vector<Scalar> sizes_;  // the same mean of |g|
  Indexed<Scalar> pulls_;
  Indexed<char> held_;
  Indexed<Part> parts_;
  Scalar intercept_ = 0;
  Scalar fall_ = infinity<Scalar>;
};

}  // namespace ravine::detail
