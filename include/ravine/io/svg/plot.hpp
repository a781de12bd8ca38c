#pragma once

#include <concepts>
#include <cstddef>
#include <iterator>
#include <ravine/core/format.hpp>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace ravine::io {

/// A std::vector, an array or an Eigen vector of numbers.
template <class T>
concept Numbers = requires(const T& values) {
  { values[0] } -> std::convertible_to<double>;
  std::size(values);
};

struct Style {
  /// The entry in the legend; none if empty.
  std::string label = {};
  /// A place in the palette, whose colours repeat after eight, each time with other dashes or
  /// markers. -1 takes the next one.
  int color = -1;
  /// A line's width, or a marker's radius, in pixels. 0 takes the usual size.
  double size = 0;
  bool dashed = false;

  static constexpr int grey = 7;
};

/// A line and scatter plot, as plain data. Points that an axis cannot show (NaN, or zero on a
/// logarithmic one) are left out, and break a line.
struct Plot {
  enum class Mark { line, scatter, text, band };
  /// Where a text stands, seen from its point.
  enum class Side { above, below, left, right };

  struct Series {
    Mark mark;
    std::vector<double> x;
    std::vector<double> y;
    Style style;
    Side side = Side::above;
  };

  std::string title = {};
  std::string x_label = {};
  std::string y_label = {};
  bool log_x = false;
  bool log_y = false;
  /// One unit is as long on both axes, for shapes and maps.
  bool equal_scales = false;
  bool show_axes = true;
  std::vector<Series> series = {};
  /// Of the area that holds the data, in pixels.
  double width = 480;
  double height = 325;

  template <Numbers X = std::vector<double>, Numbers Y = std::vector<double>>
  Plot& line(const X& x, const Y& y, Style style = {}) {
    return add({Mark::line, copy(x), copy(y), std::move(style)});
  }

  template <Numbers X = std::vector<double>, Numbers Y = std::vector<double>>
  Plot& scatter(const X& x, const Y& y, Style style = {}) {
    return add({Mark::scatter, copy(x), copy(y), std::move(style)});
  }

  /// Shades the area between two lines. A point that is not finite leaves a gap.
  template <Numbers X = std::vector<double>, Numbers Y = std::vector<double>>
  Plot& band(const X& x, const Y& lower, const Y& upper, Style style = {}) {
    Series outline{Mark::band, copy(x), copy(lower), std::move(style)};
    const std::vector<double> back = outline.x;
    const std::vector<double> top = copy(upper);
    outline.x.insert(outline.x.end(), back.rbegin(), back.rend());
    outline.y.insert(outline.y.end(), top.rbegin(), top.rend());
    return add(std::move(outline));
  }

  /// Writes a text next to a point.
  Plot& annotate(double x, double y, std::string text, Side side = Side::above) {
    return add({Mark::text, {x}, {y}, {.label = std::move(text)}, side});
  }

 private:
  template <Numbers T>
  static std::vector<double> copy(const T& values) {
    std::vector<double> out;
    out.reserve(static_cast<std::size_t>(std::size(values)));
    for (decltype(std::size(values)) i = 0; i < std::size(values); ++i) {
      out.push_back(static_cast<double>(values[i]));
    }
    return out;
  }

  Plot& add(Series added) {
    if (added.x.size() != added.y.size()) {
      throw std::invalid_argument(ravine::detail::concat("x and y must be equally long, got ",
                                                         added.x.size(), " and ", added.y.size()));
    }
    series.push_back(std::move(added));
    return *this;
  }
};

}  // namespace ravine::io
