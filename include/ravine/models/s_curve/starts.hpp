#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ravine/core/compiled.hpp>
#include <ravine/models/s_curve/problem.hpp>
#include <vector>

namespace ravine::detail {

/// Starting curves for a problem that starts at the origin and has a chord of 1.
///
/// Given the inner point's share of the length and one more angle on the way, the three angle
/// conditions fix the shape, and the chord fixes its size. Two equations in two unknowns are left:
/// the shape must end in the chord's direction, and its inner point must be at the right x. A grid
/// over those two finds the cells where both change sign or come nearest to it.
template <Deferred = Build>
class CurveStarts {
 public:
  explicit CurveStarts(const s_curve::Problem& problem) : problem_(problem) {
    for (int i = 0; i <= shares; ++i) {
      for (int j = 0; j <= angles; ++j) grid_.push_back(shape(i, j));
    }
  }

  /// The most promising come first.
  [[nodiscard]] std::vector<s_curve::Curve> curves() const {
    std::vector<Shape> chosen;
    std::vector<Shape> near_misses;
    const auto keep = [this](std::vector<Shape>& list, const Shape& s) {
      if (std::isfinite(s.miss()) && s.curve.length < 1.15 * problem_.max_length_ratio)
        list.push_back(s);
    };
    for (int i = 0; i <= shares; ++i) {
      for (int j = 0; j <= angles; ++j) {
        if (is_local_minimum(i, j)) keep(near_misses, at(i, j));
        if (i < shares && j < angles && holds_root(i, j)) keep(chosen, shape(i + 0.5, j + 0.5));
      }
    }
    // Two roots close together change no sign, and show only as a near miss. The larger misses are
    // steps of the grid along one valley.
    const auto nearer = [](const Shape& a, const Shape& b) { return a.miss() < b.miss(); };
    std::sort(near_misses.begin(), near_misses.end(), nearer);
    near_misses.resize(std::min<std::size_t>(near_misses.size(), 8));
    chosen.insert(chosen.end(), near_misses.begin(), near_misses.end());
    std::sort(chosen.begin(), chosen.end(), nearer);
    std::vector<s_curve::Curve> curves;
    curves.reserve(chosen.size());
    for (const Shape& s : chosen) curves.push_back(s.curve);
    return curves;
  }

 private:
  static constexpr int shares = 40;
  static constexpr int angles = 48;

  struct Shape {
    s_curve::Curve curve;
    double direction_miss = infinity<double>;
    double inner_miss = infinity<double>;

    [[nodiscard]] double miss() const { return std::abs(direction_miss) + std::abs(inner_miss); }
  };

  [[nodiscard]] const Shape& at(int i, int j) const {
    return grid_[static_cast<std::size_t>(i) * (angles + 1) + static_cast<std::size_t>(j)];
  }

  /// The move between two arc lengths, to a few digits: enough to choose starts by.
  static Eigen::Vector2d rough_move(const s_curve::Curve& curve, double from, double to) {
    const int panels = 1 + static_cast<int>((to - from) * curve.turn_bound(to) / 32);
    return move_along(from, to, panels, [curve](double s) { return curve.angle(s); });
  }

  [[nodiscard]] Shape shape(double i, double j) const {
    const auto& p = problem_;
    // The shares crowd towards the ends, where the shape changes fastest. The free angle stands in
    // the middle of the longer part, and ranges over a full turn to either side of the straight
    // way.
    const double share = square(std::sin((i + 0.5) / (shares + 1) * std::numbers::pi / 2));
    const double first = (p.inner_angle - p.start.angle) / share;
    const double second = (p.end.angle - p.inner_angle) / (1 - share) - first;
    const double free = share < 0.5 ? (1 + share) / 2 : share / 2;
    const double straight = (p.inner_angle + (share < 0.5 ? p.end.angle : p.start.angle)) / 2;
    const double spread = 2 * j / angles - 1;
    const double wanted = straight + std::numbers::pi * spread * (1 + std::abs(spread));
    // Newton's form of the angle: start + first t + second t (t - share) + third t (t - share)(t -
    // 1).
    const double third = (wanted - p.start.angle - free * (first + second * (free - share))) /
                         (free * (free - share) * (free - 1));
    const s_curve::Curve unit{
        3 * third, 2 * (second - third * (1 + share)), first - share * (second - third), 1, share,
        p.start};
    // Past this a curve coils, and the grid is too coarse for it.
    constexpr double most_turning = 100;
    if (!(unit.turn_bound(1) < most_turning)) return {};
    const Eigen::Vector2d inner = rough_move(unit, 0, share);
    const Eigen::Vector2d end = inner + rough_move(unit, share, 1);
    const double length = 1 / end.norm();
    if (!(length < 1.5 * p.max_length_ratio)) return {};  // a margin for the cells at the limit
    return {
        {unit.a / (length * length * length), unit.b / (length * length), unit.c / length, length,
         share * length, p.start},
        std::atan2(p.end.x * end.y() - p.end.y * end.x(), p.end.x * end.x() + p.end.y * end.y()),
        inner.x() * length - p.inner_x};
  }

  [[nodiscard]] bool is_local_minimum(int i, int j) const {
    for (int k = std::max(i - 1, 0); k <= std::min(i + 1, shares); ++k) {
      for (int l = std::max(j - 1, 0); l <= std::min(j + 1, angles); ++l) {
        if (at(k, l).miss() < at(i, j).miss()) return false;
      }
    }
    return true;
  }

  [[nodiscard]] bool holds_root(int i, int j) const {
    unsigned signs = 0;
    for (const Shape* corner : {&at(i, j), &at(i + 1, j), &at(i, j + 1), &at(i + 1, j + 1)}) {
      if (!(std::abs(corner->direction_miss) < 2)) continue;  // not the jump from pi to -pi
      signs |= (corner->direction_miss > 0 ? 1U : 2U) | (corner->inner_miss > 0 ? 4U : 8U);
    }
    return signs == 15;
  }

  s_curve::Problem problem_;
  std::vector<Shape> grid_;
};

}  // namespace ravine::detail
