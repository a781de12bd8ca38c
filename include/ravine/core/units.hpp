#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/indexed.hpp>
#include <ravine/core/stationarity.hpp>

namespace ravine::detail {

template <Real Scalar, int Dim>
Scalar largest_entry(const Vector<Scalar, Dim>& x) {
  Scalar largest = 0;
  for (Index i = 0; i < x.size(); ++i) largest = std::max(largest, std::abs(x[i]));
  return largest;
}

/// The unit in which a method measures each variable, and the length of its first step.
template <Real Scalar, int Dim>
class Units {
 public:
  /// `typical` may be empty, and `first_step` 0.
  Units(const Vector<Scalar, Dim>& x0, const Box<Scalar, Dim>* box, const Vector<Scalar>& typical,
        Scalar first_step)
      : box_(box), origin_(x0), shape_(x0), first_step_(first_step) {
    require(first_step_ >= 0 && std::isfinite(first_step_),
            "first_step must be finite and not negative", first_step_);
    shape_.setOnes();
    if (typical.size() == 0) return;
    require_size(typical.size(), x0.size(), "typical_size");
    for (Index i = 0; i < x0.size(); ++i) {
      require_positive(shape_[i] = typical[i], "each typical_size");
    }
    normalize();
    given_ = true;
  }

  /// A variable gets a smaller unit than the largest only if it is small and f is steep in it.
  /// Either alone is common by chance, and a zero tells nothing.
  void choose(const Point<Scalar, Dim>& start) {
    if (given_) return;
    const Index n = origin_.size();
    const Scalar largest = largest_entry(start.x);
    if (largest == 0) return;
    Scalar effect = std::abs(start.value) / 10;
    for (Index i = 0; i < n; ++i)
      effect = std::max(effect, std::abs(start.x[i] * start.gradient[i]));
    for (Index i = 0; i < n; ++i) {
      const Scalar least = 10 * std::abs(start.x[i]);
      const Scalar steep = 10 * effect / std::abs(start.gradient[i]);
      shape_[i] =
          least > 0 && steep < largest ? std::min(std::max(least, steep), largest) : largest;
      if (is_small(i)) shape_[i] = std::min(shape_[i], 10 * extent(i, start.x[i]));
    }
    normalize();
  }

  /// For a restart. It also gives a larger unit to each variable that has gone far beyond its own.
  void revise(const Point<Scalar, Dim>& point) {
    const auto& x = point.x;
    choose(point);
    if (given_) return;
    for (Index i = 0; i < x.size(); ++i) {
      shape_[i] = std::max(shape_[i] * largest_, (std::abs(x[i]) - std::abs(origin_[i])) / 100);
    }
    normalize();
  }

  /// Takes units in these proportions, unless the caller gave some or they are much the same.
  bool reshape(const Vector<Scalar, Dim>& units) {
    Scalar least = infinity<Scalar>;
    Scalar most = 0;
    for (Index i = 0; i < units.size(); ++i) {
      least = std::min(least, units[i] / shape_[i]);
      most = std::max(most, units[i] / shape_[i]);
    }
    if (given_ || !(most > 8 * least)) return false;
    shape_ = units;
    normalize();
    return true;
  }

  /// Notes that f curves within a variable's present size. That then counts in place of its start,
  /// and bounds the unit that choose() gives it.
  void note_small(Index i, Scalar x) {
    if (is_small_.empty()) {
      is_small_ = Indexed<char>(origin_.size());
      starts_ = origin_;
    }
    is_small_[i] = 1;
    starts_[i] = std::abs(x);
  }
  [[nodiscard]] bool is_small(Index i) const { return !is_small_.empty() && is_small_[i] != 0; }

  /// The units in proportion. They are powers of two, so that scaling rounds nothing, up to 1.
  [[nodiscard]] const Vector<Scalar, Dim>& shape() const { return shape_; }
  [[nodiscard]] const Box<Scalar, Dim>* box() const { return box_; }
  [[nodiscard]] bool is_uniform() const { return uniform_; }
  [[nodiscard]] const Vector<Scalar, Dim>& origin() const { return origin_; }

  /// The caller's typical size of a variable, or 0.
  [[nodiscard]] Scalar given(Index i) const { return given_ ? largest_ * shape_[i] : 0; }

  /// The length in these units of x, or of its move from the start, or 1.
  [[nodiscard]] Scalar size(const Vector<Scalar, Dim>& x) const {
    const Scalar size = std::max({given_ ? largest_ : 0, length(x.data()), travel(x)});
    return size > 0 ? size : 1;
  }

  /// The length in these units of a vector, and of the move from the start to x.
  [[nodiscard]] Scalar length(const Scalar* v) const {
    return norm_of(shape_.size(), [&](Index i) { return v[i] / shape_[i]; });
  }
  [[nodiscard]] Scalar travel(const Vector<Scalar, Dim>& x) const {
    return norm_of(x.size(), [&](Index i) { return (x[i] - origin_[i]) / shape_[i]; });
  }

  /// The size of a variable at x, or how far it has come unless it is known to be small.
  [[nodiscard]] Scalar extent(Index i, Scalar x) const {
    return std::max(std::abs(x), is_small(i) ? starts_[i] : std::abs(x - origin_[i]));
  }

  /// The most that f could fall, at its present slope, if each variable moved by its extent, within
  /// the box. If f is convex, it bounds the fall in that region.
  [[nodiscard]] Scalar possible_fall(const Point<Scalar, Dim>& point) const {
    const auto& x = point.x;
    Scalar largest = 0;
    for (Index i = 0; i < x.size(); ++i) largest = std::max(largest, extent(i, x[i]));
    const Scalar least = largest > 0 ? std::min(largest, Scalar{1}) : 1;  // for a variable at zero
    Scalar fall = 0;
    for (Index i = 0; i < x.size(); ++i) {
      const Scalar g = point.gradient[i];
      Scalar room = std::max(extent(i, x[i]), is_small(i) ? 0 : least);
      if (box_ != nullptr)
        room = std::min(room, g > 0 ? x[i] - box_->lower[i] : box_->upper[i] - x[i]);
      fall += std::abs(g) * room;
    }
    return fall;
  }

  /// How much the value changes if each variable changes by its own size. Near zero x has digits to
  /// spare, but f may well add it to numbers of the size of the start.
  [[nodiscard]] Scalar sensitivity(const Point<Scalar, Dim>& point) const {
    const Scalar* start = is_small_.empty() ? origin_.data() : starts_.data();
    return sum_of(point.x.size(), [&](Index i) {
      const Scalar least = std::min(std::abs(start[i]), Scalar{1});
      return std::max(std::abs(point.x[i]), least) * std::abs(point.gradient[i]);
    });
  }

  /// Whether x has come only a small share of the start's length, as it does from a warm start.
  [[nodiscard]] bool is_near_start(const Vector<Scalar, Dim>& x) const {
    return 5 * travel(x) < length(origin_.data());
  }

  /// How far from x a certificate must reach: the size of x, the distance that it has come, or 1.
  /// For a proven gap it must also hold the box.
  [[nodiscard]] Scalar radius(const Vector<Scalar, Dim>& x, bool is_convex) const {
    const Scalar radius = std::max({Scalar{1}, safe_norm(x), distance_between(x, origin_)});
    if (!is_convex || box_ == nullptr) return radius;
    return std::fmax(radius, distance_between(box_->upper, box_->lower));
  }

  /// The rate at which f falls along the steepest direction in these units. The point may lie
  /// outside the box.
  [[nodiscard]] Scalar slope(const Point<Scalar, Dim>& point) const {
    return uniform_ && box_ == nullptr ? point.gradient_norm : weighted_slope(point, false);
  }

  /// The caller's first step, or else about this share of the size of x.
  [[nodiscard]] Scalar first_length(const Point<Scalar, Dim>& point, Scalar share) const {
    if (first_step_ > 0) return first_step_ * slope(point) / weighted_slope(point, true);
    return share_of_size(point, share);
  }
  [[nodiscard]] Scalar first_length(const Point<Scalar, Dim>& point) const {
    return first_length(point, usual_share());
  }

  /// For steps that no line search corrects: the caller's first step counts only if it is short.
  [[nodiscard]] Scalar cautious_length(const Point<Scalar, Dim>& point) const {
    return std::min(share_of_size(point, usual_share()), first_length(point));
  }

 private:
  /// With many variables a kink is likelier than a plateau, and there too short a step is costly.
  [[nodiscard]] Scalar usual_share() const {
    return static_cast<Scalar>(std::clamp<Index>(origin_.size() / 6, 1, 30)) / 10'000;
  }

  /// A step as long as x can land where f has gone flat, so the first is a small share of that. It
  /// is longer if f could not resolve it, since such a start says no more than zero does.
  [[nodiscard]] Scalar share_of_size(const Point<Scalar, Dim>& point, Scalar share) const {
    const Scalar whole = size(point.x);
    const Scalar resolved = std::sqrt(epsilon<Scalar>) * std::abs(point.value) / slope(point);
    return std::fmax(share * whole, std::min(resolved, std::max(whole, Scalar{1})));
  }

  [[nodiscard]] Scalar weighted_slope(const Point<Scalar, Dim>& point, bool twice) const {
    return rare_norm_of(shape_.size(), [&](Index i) {
      const Scalar g = point.gradient[i];
      const bool blocked =
          box_ != nullptr && is_blocked(point.x[i], g, box_->lower[i], box_->upper[i]);
      return blocked ? Scalar{0} : g * shape_[i] * (twice ? shape_[i] : 1);
    });
  }

  void normalize() {
    largest_ = *std::max_element(shape_.data(), shape_.data() + shape_.size());
    uniform_ = true;
    for (Index i = 0; i < shape_.size(); ++i) {
      const Scalar share =
          std::max(shape_[i] / largest_, std::sqrt(std::sqrt(std::numeric_limits<Scalar>::min())));
      shape_[i] = share > Scalar{0.25} ? 1 : std::ldexp(Scalar{1}, std::ilogb(share));
      uniform_ = uniform_ && shape_[i] == 1;
    }
  }

  const Box<Scalar, Dim>* box_;
  Vector<Scalar, Dim> origin_;
  Vector<Scalar, Dim> shape_;
  Indexed<char> is_small_;  // empty until there is such a variable
  Vector<Scalar> starts_;   // likewise; the origin, with their sizes
  Scalar largest_ = 1;
  Scalar first_step_;
  bool uniform_ = true;
  bool given_ = false;
};

}  // namespace ravine::detail
