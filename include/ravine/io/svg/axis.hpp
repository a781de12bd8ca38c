#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <ravine/core/format.hpp>
#include <string>
#include <vector>

namespace ravine::detail {

/// Maps data to [0, 1], on a linear or a logarithmic scale, and chooses round ticks.
class Axis {
 public:
  struct Tick {
    double fraction;
    std::string label;
  };

  explicit Axis(bool logarithmic) : logarithmic_(logarithmic) {}

  [[nodiscard]] bool shows(double value) const { return std::isfinite(scaled(value)); }

  void include(double value) {
    low_ = std::min(low_, scaled(value));
    high_ = std::max(high_, scaled(value));
  }

  /// Call after the last include(): leaves a margin, and gives a constant series some room.
  void pad(double share) {
    if (low_ > high_) low_ = high_ = 0;
    const double size = std::max(std::abs(low_), std::abs(high_));
    const bool constant = half_span() <= 1e-13 * size || half_span() < 1e-300;
    const double room = size < 1e-280 || logarithmic_ ? 1 : 0.1 * size;
    widen(constant ? room : (1 + 2 * share) * half_span());
  }

  // Halves, since the span of finite values can overflow.
  [[nodiscard]] double half_span() const { return high_ / 2 - low_ / 2; }

  void widen(double new_half_span) {
    constexpr double largest = std::numeric_limits<double>::max();
    const double middle = low_ / 2 + high_ / 2;
    low_ = std::max(middle - new_half_span, -largest);
    high_ = std::min(middle + new_half_span, largest);
  }

  [[nodiscard]] double fraction(double value) const { return position(scaled(value)); }

  [[nodiscard]] std::vector<Tick> ticks() const {
    const double rough = half_span() / 3.5;  // at most eight ticks
    const double power = std::pow(10.0, std::floor(std::log10(rough)));
    double step = 10 * power;
    for (const double multiple : {5.0, 2.0, 1.0}) {
      if (multiple * power >= rough) step = multiple * power;
    }
    if (logarithmic_ && half_span() >= 1) step = std::max(step, 1.0);
    const double size = std::max(std::abs(low_), std::abs(high_));
    const int digits = std::max(6, 2 + static_cast<int>(std::log10(size / step)));
    std::vector<Tick> ticks;
    for (int k = 0; k < 10; ++k) {
      const double at = (std::ceil(low_ / step) + k) * step + 0.0;  // + 0.0 turns -0 into 0
      if (at > high_) break;
      ticks.push_back({position(at), concat(logarithmic_ ? rounded(std::pow(10.0, at), 4)
                                                         : rounded(at, digits))});
    }
    return ticks;
  }

 private:
  [[nodiscard]] double scaled(double value) const {
    return logarithmic_ ? std::log10(value) : value;
  }
  [[nodiscard]] double position(double at) const { return (at / 2 - low_ / 2) / half_span(); }

  bool logarithmic_;
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -std::numeric_limits<double>::infinity();
};

}  // namespace ravine::detail
