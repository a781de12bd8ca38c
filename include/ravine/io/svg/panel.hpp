#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ravine/io/svg/axis.hpp>
#include <ravine/io/svg/canvas.hpp>
#include <ravine/io/svg/plot.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// Draws one plot at a place on a canvas. The legend stands to the right, where it hides no data.
class Panel {
 public:
  static double height(const io::Plot& plot) { return plot.height + 95; }

  static double width(const io::Plot& plot) {
    double legend = 0;
    for (const auto& series : plot.series) {
      if (!in_legend(series)) continue;
      legend = std::max(legend, 40 + letter_width * static_cast<double>(series.style.label.size()));
    }
    return left_margin + plot.width + 25 + legend;
  }

  Panel(const io::Plot& plot, Pixel corner)
      : plot_(&plot),
        left_(corner.x + left_margin),
        top_(corner.y + 40),
        x_(plot.log_x),
        y_(plot.log_y) {
    for (const auto& series : plot.series) {
      for (std::size_t i = 0; i < series.x.size(); ++i) {
        if (!shows(series, i)) continue;
        x_.include(series.x[i]);
        y_.include(series.y[i]);
      }
    }
    x_.pad(plot.show_axes ? 0.03 : 0.06);
    y_.pad(plot.show_axes ? 0.04 : 0.06);
    if (plot.equal_scales) {
      const double unit = std::max(x_.half_span() / plot_->width, y_.half_span() / plot_->height);
      x_.widen(unit * plot_->width);
      y_.widen(unit * plot_->height);
    }
  }

  void draw(Canvas& canvas) const {
    canvas.text({left_ + plot_->width / 2, top_ - 14}, plot_->title,
                "text-anchor='middle' font-size='15'");
    if (plot_->show_axes) draw_axes(canvas);
    int next_color = 0;
    const auto entries = std::count_if(plot_->series.begin(), plot_->series.end(), in_legend);
    const double spacing =
        std::clamp((plot_->height + 40) / static_cast<double>(entries + 1), 11.0, 18.0);
    Pixel entry{left_ + plot_->width + 14, top_ + 10};
    for (const auto& series : plot_->series) {
      const bool picks = series.style.color < 0 && series.mark != Mark::text;
      const std::string look = attributes(series, picks ? next_color++ : series.style.color);
      if (series.mark == Mark::line) {
        draw_line(canvas, series, look);
      } else if (series.mark == Mark::band) {
        draw_band(canvas, series, look);
      } else {
        draw_points(canvas, series, look);
      }
      if (!in_legend(series)) continue;
      if (series.mark == Mark::line) canvas.line(entry, {entry.x + 22, entry.y}, look);
      if (series.mark != Mark::line) canvas.circle({entry.x + 11, entry.y}, 4, look);
      canvas.text({entry.x + 30, entry.y + 4}, series.style.label, "");
      entry.y += spacing;
    }
  }

 private:
  using Mark = io::Plot::Mark;
  using Series = io::Plot::Series;
  static constexpr double left_margin = 80;
  static constexpr double letter_width = 7.5;  // enough for the usual sans-serif fonts

  static bool in_legend(const Series& series) {
    return series.mark != Mark::text && !series.style.label.empty();
  }

  struct Placing {
    Pixel offset;
    std::string_view anchor;
  };

  /// In the order of Plot::Side.
  static Placing placing(const Series& series) {
    constexpr std::array<Placing, 4> all{
        {{{0, -8}, "middle"}, {{0, 17}, "middle"}, {{-9, 4}, "end"}, {{9, 4}, "start"}}};
    return all.at(static_cast<std::size_t>(series.side));
  }

  static std::string attributes(const Series& series, int color) {
    // Okabe and Ito's colours, which readers with a colour deficiency can tell apart, and a grey.
    constexpr std::array<std::string_view, 8> palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                      "#e69f00", "#56b4e9", "#000000", "#aaaaaa"};
    if (series.mark == Mark::text)
      return concat("text-anchor='", placing(series).anchor, "' font-size='11'");
    const auto paint = palette[static_cast<std::size_t>(color) % palette.size()];
    const std::size_t round = static_cast<std::size_t>(color) / palette.size();
    if (series.mark == Mark::band) return concat("fill='", paint, "' fill-opacity='0.22'");
    if (series.mark == Mark::scatter) {
      const std::array<std::string, 3> markers{
          concat("fill='", paint, "'"),
          concat("fill='white' stroke='", paint, "' stroke-width='1.3'"),
          concat("fill='", paint, "' fill-opacity='0.4' stroke='black'")};
      return markers[round % markers.size()];
    }
    constexpr std::array<std::string_view, 5> dashes{"", "9 5", "0.5 4", "8 4 0.5 4", "3 8"};
    const std::string_view dash =
        series.style.dashed && round == 0 ? "5 5" : dashes[round % dashes.size()];
    return concat("fill='none' stroke='", paint, "' stroke-width='",
                  Canvas::px(series.style.size > 0 ? series.style.size : 1.8), "'",
                  dash.empty() ? "" : concat(" stroke-dasharray='", dash, "'"));
  }

  [[nodiscard]] bool shows(const Series& series, std::size_t i) const {
    return x_.shows(series.x[i]) && y_.shows(series.y.at(i));
  }

  [[nodiscard]] Pixel at(double x_fraction, double y_fraction) const {
    return {left_ + plot_->width * x_fraction, top_ + plot_->height * (1 - y_fraction)};
  }

  [[nodiscard]] Pixel at(const Series& series, std::size_t i) const {
    return at(x_.fraction(series.x[i]), y_.fraction(series.y[i]));
  }

  void draw_axes(Canvas& canvas) const {
    for (const auto& [fraction, label] : x_.ticks()) {
      const Pixel foot = at(fraction, 0);
      canvas.line(foot, at(fraction, 1), "stroke='#e6e6e6'");
      canvas.text({foot.x, foot.y + 17}, label, "text-anchor='middle'");
    }
    std::size_t longest = 0;
    for (const auto& [fraction, label] : y_.ticks()) {
      longest = std::max(longest, label.size());
      const Pixel foot = at(0, fraction);
      canvas.line(foot, at(1, fraction), "stroke='#e6e6e6'");
      canvas.text({foot.x - 6, foot.y + 4}, label, "text-anchor='end'");
    }
    canvas.raw("<rect x='", left_, "' y='", top_, "' width='", plot_->width, "' height='",
               plot_->height, "' fill='none' stroke='#555555'/>\n");
    canvas.text({left_ + plot_->width / 2, top_ + plot_->height + 38}, plot_->x_label,
                "text-anchor='middle'");
    // Beside the tick labels, as far as the margin allows.
    const double offset =
        std::min(18 + letter_width * static_cast<double>(longest), left_margin - 14);
    canvas.text({-(top_ + plot_->height / 2), left_ - offset}, plot_->y_label,
                "text-anchor='middle' transform='rotate(-90)'");
  }

  void draw_line(Canvas& canvas, const Series& series, std::string_view look) const {
    canvas.raw("<path stroke-linejoin='round' ", look, " d='");
    bool connected = false;
    Pixel last{};
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (!shows(series, i)) {
        connected = false;
        continue;
      }
      const Pixel point = at(series, i);
      // Leaving out what the eye cannot see keeps a long trace small.
      if (connected && std::abs(point.x - last.x) + std::abs(point.y - last.y) < 0.25) continue;
      canvas.raw(connected ? 'L' : 'M', Canvas::px(point.x), ' ', Canvas::px(point.y));
      connected = true;
      last = point;
    }
    canvas.raw("'/>\n");
  }

  /// The series runs along the lower line, and back along the upper one.
  void draw_band(Canvas& canvas, const Series& series, std::string_view look) const {
    const std::size_t last = series.x.size() - 1;
    canvas.raw("<path ", look, " d='");
    for (std::size_t i = 0; i + 1 < series.x.size() / 2; ++i) {
      const std::array corners{i, i + 1, last - i - 1, last - i};
      if (!std::all_of(corners.begin(), corners.end(), [&](auto k) { return shows(series, k); }))
        continue;
      for (const std::size_t k : corners)
        canvas.raw(k == i ? 'M' : 'L', Canvas::px(at(series, k).x), ' ',
                   Canvas::px(at(series, k).y));
    }
    canvas.raw("'/>\n");
  }

  void draw_points(Canvas& canvas, const Series& series, std::string_view look) const {
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (!shows(series, i)) continue;
      const Pixel point = at(series, i);
      if (series.mark == Mark::text) {
        const Pixel offset = placing(series).offset;
        canvas.text({point.x + offset.x, point.y + offset.y}, series.style.label, look);
      } else {
        canvas.circle(point, series.style.size > 0 ? series.style.size : 2.5, look);
      }
    }
  }

  const io::Plot* plot_;
  double left_;
  double top_;
  Axis x_;
  Axis y_;
};

}  // namespace ravine::detail
