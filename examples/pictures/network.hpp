#pragma once

// A map of a network, with the capacities as widths.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <ravine/io/svg.hpp>
#include <ravine/models/network.hpp>
#include <string>

#include "numbers.hpp"

namespace network_example {

using ravine::io::Plot;
using ravine::io::Style;
using ravine::network::Problem;

/// The vertices' positions, or else a circle.
inline Eigen::Matrix2Xd places_of(const Problem& problem) {
  Eigen::Matrix2Xd places(2, problem.vertices);
  for (int v = 0; v < problem.vertices; ++v) {
    const double angle = 2 * std::numbers::pi * v / problem.vertices;
    places.col(v) << std::sin(angle), std::cos(angle);
  }
  for (int v = 0; const auto& [x, y] : problem.positions) places.col(v++) << x, y;
  return places;
}

/// The side of a vertex that is farthest from its links.
inline Plot::Side free_side(const Problem& problem, const Eigen::Matrix2Xd& places, int v) {
  Eigen::Array4d nearness = Eigen::Array4d::Constant(-9);
  for (const auto& arc : problem.arcs) {
    if (arc.from != v && arc.to != v) continue;
    const Eigen::Vector2d way = (places.col(arc.from + arc.to - v) - places.col(v)).normalized();
    // A name is wide, so above and below even a flat link crosses it.
    nearness = nearness.max(Eigen::Array4d(way.y() + 0.6, 0.6 - way.y(), -way.x(), way.x()));
  }
  return static_cast<Plot::Side>(std::min_element(nearness.begin(), nearness.end()) -
                                 nearness.begin());
}

/// Each arc is drawn over the half of its link that it starts from, so the two directions can
/// differ. What exists already is the core of the line, and what is added lies around it.
inline Plot draw(const Problem& problem, const ravine::network::Result& result) {
  constexpr int existing_color = 6;
  constexpr int added_color = 5;
  const Eigen::Matrix2Xd places = places_of(problem);
  double largest = 0;
  for (int a = 0; const auto& arc : problem.arcs)
    largest = std::max(largest, arc.existing + result.capacity[a++]);
  const auto width = [&](double capacity) { return std::max(0.3, 12 * capacity / largest); };
  const Eigen::Array2d extent = places.rowwise().maxCoeff() - places.rowwise().minCoeff();
  const Eigen::Array2d shape =
      (extent / (extent.maxCoeff() + 1e-300)).max(Eigen::Array2d(0.8, 0.4));
  const double side = std::clamp(220 * std::sqrt(problem.vertices), 600.0, 1200.0);
  Plot plot{.title = "Capacities, drawn from each arc's start; objective " +
                     short_text(result.objective, 9),
            .equal_scales = true,
            .show_axes = false,
            .width = side * shape.x(),
            .height = side * shape.y()};
  const auto half = [&](const ravine::network::Arc& arc, const Style& style) {
    const Eigen::Vector2d middle = (places.col(arc.from) + places.col(arc.to)) / 2;
    plot.line({places(0, arc.from), middle.x()}, {places(1, arc.from), middle.y()}, style);
  };
  for (int a = 0; const auto& arc : problem.arcs) {
    const double added = result.capacity[a++];
    half(arc, added > 0 ? Style{.color = added_color, .size = width(arc.existing + added)}
                        : Style{.color = Style::grey, .size = 0.5, .dashed = true});
  }
  for (const auto& arc : problem.arcs) {
    if (arc.existing > 0) half(arc, {.color = existing_color, .size = width(arc.existing)});
  }
  for (int v = 0; v < problem.vertices; ++v) {
    plot.scatter({places(0, v)}, {places(1, v)}, {.color = 1, .size = 5});
    if (problem.vertices <= 60)
      plot.annotate(places(0, v), places(1, v), problem.vertex_name(v),
                    free_side(problem, places, v));
  }
  plot.line({}, {}, {.label = "existing", .color = existing_color, .size = 4});
  plot.line({}, {}, {.label = "added", .color = added_color, .size = 4});
  plot.line({}, {}, {.label = "no capacity", .color = Style::grey, .size = 0.5, .dashed = true});
  for (const double share : {1.0, 0.4, 0.15}) {
    if (largest == 0) break;
    const double mark = round_below(share * largest);
    plot.line({}, {}, {.label = short_text(mark), .color = Style::grey, .size = width(mark)});
  }
  return plot;
}

}  // namespace network_example
