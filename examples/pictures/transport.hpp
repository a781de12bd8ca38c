#pragma once

// A transport plan in three columns. All text stands where no line goes: outside the suppliers and
// the consumers, and between the two edges of the depots.

#include <Eigen/Core>
#include <algorithm>
#include <ravine/io/svg.hpp>
#include <ravine/models/transport.hpp>
#include <string>
#include <vector>

#include "numbers.hpp"

namespace transport_example {

using ravine::io::Plot;
using ravine::io::Style;
using Names = std::vector<std::string>;

struct Model {
  ravine::transport::Problem problem;
  Names suppliers;
  Names depots;
  Names consumers;
};

/// In pixels from the middle.
class Picture {
 public:
  Picture(const Model& model, const ravine::transport::Result& plan)
      : model_(&model),
        plan_(&plan),
        largest_(std::max({plan.inbound.maxCoeff(), plan.outbound.maxCoeff(), 1e-300})),
        rows_(std::max({rows_of(plan.inbound), rows_of(plan.outbound.transpose()),
                        2.0 * static_cast<double>(plan.loads.size())})),
        edge_(40 + room_for(model.depots) / 2) {}

  Plot draw() {
    const double half =
        edge_ + span + 70 + std::max(room_for(model_->suppliers), room_for(model_->consumers));
    plot_ = {.title = "Suppliers, depots and consumers; cost " + short_text(plan_->objective, 10),
             .show_axes = false,
             .width = 2.25 * half,
             .height = std::clamp(20 * rows_, 240.0, 3000.0)};
    plot_.annotate(-half, 0, "").annotate(half, -1, "");
    draw_stage(plan_->inbound, model_->suppliers, -1);
    draw_stage(plan_->outbound.transpose(), model_->consumers, 1);
    for (Eigen::Index k = 0; k < plan_->loads.size(); ++k) draw_depot(k);
    return plot_;
  }

 private:
  static constexpr double span = 220;

  static double room_for(const Names& names) {
    std::size_t longest = 0;
    for (const std::string& name : names) longest = std::max(longest, name.size());
    return 7.0 * static_cast<double>(longest + 8);
  }

  /// One for each flow, and a gap after each supplier or consumer.
  static double rows_of(const Eigen::MatrixXd& flows) {
    return (flows.array() > 0).rowwise().count().cast<double>().max(1).sum() +
           0.5 * static_cast<double>(flows.rows());
  }

  [[nodiscard]] double depot_height(Eigen::Index k) const {
    return -(static_cast<double>(k) + 0.5) / static_cast<double>(plan_->loads.size());
  }

  void write(double x, double y, const std::string& text, Plot::Side side) {
    if (rows_ <= 220) plot_.annotate(x, y, text, side);
  }

  /// `sign` is -1 for the left side.
  void draw_stage(const Eigen::MatrixXd& flows, const Names& names, double sign) {
    const Plot::Side outside = sign < 0 ? Plot::Side::left : Plot::Side::right;
    const double x = sign * (edge_ + span);
    const double step = 1 / rows_of(flows);
    double y = 0.25 * step;
    for (Eigen::Index i = 0; const std::string& name : names) {
      const double top = y - step;
      for (Eigen::Index k = 0; k < flows.cols(); ++k) {
        if (flows(i, k) == 0) continue;
        y -= step;
        plot_.line({x, sign * edge_}, {y, depot_height(k)},
                   {.color = 5, .size = 0.5 + 7 * flows(i, k) / largest_});
        if (flows(i, k) < flows.row(i).sum()) write(x, y, short_text(flows(i, k)), outside);
      }
      y = std::min(y, top);
      plot_.line({x, x}, {top, y}, {.color = 1, .size = 9})
          .scatter({x}, {y}, {.color = 1, .size = 4.5});
      write(x + (y < top ? sign * 60 : 0), (top + y) / 2,
            name + ": " + short_text(flows.row(i++).sum()), outside);
      y -= step / 2;
    }
  }

  void draw_depot(Eigen::Index k) {
    const auto& open = plan_->open_depots;
    const bool is_open = std::binary_search(open.begin(), open.end(), k);
    const double y = depot_height(k);
    plot_.line({-edge_, edge_}, {y, y},
               {.color = is_open ? 1 : Style::grey, .size = is_open ? 4.0 : 1.0});
    const Eigen::VectorXd& capacity = model_->problem.depot_capacity;
    std::string text = is_open ? short_text(plan_->loads[k]) : "closed";
    if (is_open && capacity.size() > 0 && std::isfinite(capacity[k]))
      text += " of " + short_text(capacity[k]);
    write(0, y, model_->depots[static_cast<std::size_t>(k)] + ": " + text, Plot::Side::above);
  }

  const Model* model_;
  const ravine::transport::Result* plan_;
  double largest_;
  double rows_;
  double edge_;  // of the depots
  Plot plot_;
};

}  // namespace transport_example
