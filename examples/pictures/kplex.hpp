#pragma once

// Two plots of a k-plex: the set alone with its names, and its place in the graph.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <ravine/io/graph.hpp>
#include <ravine/io/svg.hpp>
#include <string>
#include <vector>

namespace kplex_example {

using ravine::io::GraphFile;
using ravine::io::Plot;
using ravine::io::Style;

inline Eigen::Vector2d on_circle(double share) {
  return {std::sin(2 * std::numbers::pi * share), std::cos(2 * std::numbers::pi * share)};
}

/// Many members stand at equal steps of height, since at equal angles their names would overlap.
inline Eigen::Vector2d member_place(int i, int count) {
  const double share = (i + 0.5) / count;
  if (count <= 20) return on_circle(share);
  const double y = std::abs(4 * share - 2) - 1;
  return {std::copysign(std::sqrt(1 - y * y), 0.5 - share), y};
}

inline Plot draw_members(const GraphFile& file, const std::vector<int>& plex, int k) {
  const auto count = static_cast<int>(plex.size());
  const auto vertex = [&](int i) { return plex[static_cast<std::size_t>(i)]; };
  const Style edge{.color = 1, .size = count <= 20 ? 1.2 : 0.4};
  const Style gap{.color = 0, .size = 1.2, .dashed = true};
  const double side = std::max(400, 8 * count);
  Plot plot{.title = "The set: " + std::to_string(count) + " vertices, k = " + std::to_string(k),
            .equal_scales = true,
            .show_axes = false,
            .width = side + 160,
            .height = side};
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector2d from = member_place(i, count);
    const auto adjacent = file.graph.neighbours(vertex(i));
    for (int j = 0; j < i; ++j) {
      const Eigen::Vector2d to = member_place(j, count);
      const bool joined = std::find(adjacent.begin(), adjacent.end(), vertex(j)) != adjacent.end();
      plot.line({from.x(), to.x()}, {from.y(), to.y()}, joined ? edge : gap);
    }
  }
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector2d place = member_place(i, count);
    plot.scatter({place.x()}, {place.y()}, {.color = 1, .size = 4});
    plot.annotate(place.x(), place.y(), file.labels[static_cast<std::size_t>(vertex(i))],
                  place.x() < 0 ? Plot::Side::left : Plot::Side::right);
  }
  plot.line({}, {}, {.label = "edge", .color = edge.color});
  plot.line({}, {}, {.label = "no edge", .color = gap.color, .dashed = true});
  return plot;
}

inline void name_outsiders(const GraphFile& file, const std::vector<int>& plex,
                           const Eigen::Matrix2Xd& places, Plot& plot) {
  for (int v = 0; v < places.cols(); ++v) {
    if (std::binary_search(plex.begin(), plex.end(), v)) continue;
    plot.annotate(places(0, v), places(1, v), file.labels[static_cast<std::size_t>(v)],
                  places(0, v) < 0 ? Plot::Side::left : Plot::Side::right);
  }
}

/// The members are on an inner circle, and all others on an outer one.
inline Plot draw_graph(const GraphFile& file, const std::vector<int>& plex) {
  const int n = file.graph.vertex_count();
  const auto count = static_cast<int>(plex.size());
  const auto is_member = [&](int v) { return std::binary_search(plex.begin(), plex.end(), v); };
  Eigen::Matrix2Xd places(2, n);
  for (int v = 0, inside = 0, outside = 0; v < n; ++v) {
    places.col(v) = is_member(v) ? Eigen::Vector2d(0.5 * member_place(inside++, count))
                                 : on_circle((outside++ + 0.5) / (n - count));
  }
  Plot plot{.title = "In the graph of " + std::to_string(n) + " vertices",
            .equal_scales = true,
            .show_axes = false,
            .width = 560,
            .height = 400};
  for (const bool marked : {false, true}) {
    const int color = marked ? 1 : Style::grey;
    for (int v = 0; v < n; ++v) {
      for (const int u : file.graph.neighbours(v)) {
        if (u > v || (is_member(u) && is_member(v)) != marked) continue;
        plot.line({places(0, u), places(0, v)}, {places(1, u), places(1, v)},
                  {.color = color, .size = marked ? 1 : 0.5});
      }
      if (is_member(v) == marked)
        plot.scatter({places(0, v)}, {places(1, v)}, {.color = color, .size = 3});
    }
  }
  if (n - count <= 40) name_outsiders(file, plex, places, plot);
  return plot;
}

inline std::vector<Plot> draw(const GraphFile& file, const std::vector<int>& plex, int k) {
  return {draw_members(file, plex, k), draw_graph(file, plex)};
}

}  // namespace kplex_example
