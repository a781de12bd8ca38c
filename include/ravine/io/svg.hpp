#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <ravine/core/compiled.hpp>
#include <ravine/core/require.hpp>
#include <ravine/io/svg/panel.hpp>
#include <ravine/io/svg/plot.hpp>
#include <ravine/io/write_file.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace ravine {
namespace detail {

template <Deferred = Build>
std::string draw_plots(const std::vector<io::Plot>& plots, int columns) {
  if (columns < 1) {
    throw std::invalid_argument(concat("columns must be at least 1, got ", columns));
  }
  Pixel cell{0, 0};
  for (const io::Plot& plot : plots) {
    require_positive(plot.width, "a plot's width");
    require_positive(plot.height, "a plot's height");
    cell = {std::max(cell.x, Panel::width(plot)), std::max(cell.y, Panel::height(plot))};
  }
  Canvas canvas;
  Pixel extent{0, 0};
  int placed = 0;
  for (const io::Plot& plot : plots) {
    const int row = placed / columns;
    const Pixel corner{cell.x * (placed++ % columns), cell.y * row};
    Panel(plot, corner).draw(canvas);
    extent = {std::max(extent.x, corner.x + cell.x), corner.y + cell.y};
  }
  return canvas.document(extent.x, extent.y);
}

RAVINE_DETAIL_COMPILED(std::string draw_plots(const std::vector<io::Plot>&, int));

}  // namespace detail

namespace io {

/// One SVG document with the plots in rows of `columns`.
inline std::string to_svg(const std::vector<Plot>& plots, int columns = 2) {
  return detail::draw_plots(plots, columns);
}

inline std::string to_svg(const Plot& plot) { return to_svg(std::vector{plot}); }

inline void write_svg(const std::filesystem::path& path, const Plot& plot) {
  write_file(path, to_svg(plot));
}

inline void write_svg(const std::filesystem::path& path, const std::vector<Plot>& plots,
                      int columns = 2) {
  write_file(path, to_svg(plots, columns));
}

}  // namespace io
}  // namespace ravine
