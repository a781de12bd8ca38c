#include <sys/resource.h>

#include <csignal>
#include <ravine/io/svg.hpp>
#include <set>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace svg {

using namespace support;
using ravine::io::Plot;
using ravine::io::to_svg;

TEST_CASE("every label of a plot stays text") {
  const std::string hostile = "<script>&\"'\x01\xff τ";
  Plot plot{.title = hostile, .x_label = hostile, .y_label = hostile};
  plot.line({0, 1}, {0, 1}, {.label = hostile}).annotate(0, 0, hostile);
  const std::string text = to_svg(plot);
  CHECK_THAT(text, !contains("<script") && !contains("\x01") && !contains("\xff"));
  CHECK_THAT(text, contains(">&lt;script&gt;&amp;&quot;&apos;\uFFFD\uFFFD τ</text>"));
}

TEST_CASE("a logarithmic axis spaces decades evenly and breaks the line at zero") {
  Plot plot{.log_y = true};
  plot.line({0, 1, 2, 3, 4}, {1, 10, 100, 0, 10});
  const std::string text = to_svg(plot);
  std::istringstream path(text.substr(text.rfind(" d='") + 4));
  std::string commands(4, ' ');
  std::array<double, 4> y{};
  double x = 0;
  for (std::size_t i = 0; i < 4; ++i) path >> commands[i] >> x >> y[i];
  CHECK(commands == "MLLM");
  CHECK(y[0] > y[1]);
  CHECK(y[0] - y[1] == near(y[1] - y[2], 0.02));
}

TEST_CASE("forty lines all look different, and a band has a gap where it is not finite") {
  Plot plot;
  for (int k = 0; k < 40; ++k) plot.line({0, 1}, {0, 1});
  std::istringstream text(to_svg(plot));
  std::set<std::string> paths;
  for (std::string line; std::getline(text, line);) {
    if (line.starts_with("<path stroke-linejoin")) paths.insert(line);
  }
  CHECK(paths.size() == 40);
  const std::string band =
      to_svg(Plot{}.band({0, 1, 2, 3, 4}, {0, 0, std::nan(""), 0, 0}, {1, 1, 1, 1, 1}));
  const std::string outline = band.substr(band.rfind(" d='"));
  CHECK(std::count(outline.begin(), outline.end(), 'M') == 2);
}

TEST_CASE("empty, constant and extreme data give finite coordinates") {
  const double nan = std::nan("");
  for (const auto& y : {std::vector{nan, nan},
                        {5.0, 5.0},
                        {0.0, 0.0},
                        {-1.7e308, 1.7e308},
                        {1.0, 1 + 1e-15},
                        {0.0, 5e-324}}) {
    CHECK_THAT(to_svg(Plot{}.scatter({0, 1}, y)), !contains("nan") && !contains("inf"));
  }
  CHECK_REFUSED(Plot{}.line({0, 1}, {0.0}), "equally long, got 2 and 1");
}

TEST_CASE("the y label stands beside the tick labels, however long they are") {
  const auto label_place = [](double top) {
    Plot plot{.y_label = "height"};
    plot.line({0, 1}, {0, top});
    const std::string svg = to_svg(plot);
    return std::stod(svg.substr(svg.rfind(" y='", svg.find("rotate(-90)")) + 4));
  };
  CHECK(label_place(5) > 50);
  CHECK(label_place(5) - label_place(50000) == 30);
}

TEST_CASE("a write that fails leaves the old file whole") {
  const Scratch folder;
  ravine::io::write_file(folder / "plot.svg", "old");

  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit tiny{16, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tiny);
  std::string message;
  try {
    ravine::io::write_svg(folder / "plot.svg", Plot{});
  } catch (const std::filesystem::filesystem_error& error) {
    message = error.what();
  }
  setrlimit(RLIMIT_FSIZE, &before);
  static_cast<void>(std::signal(SIGXFSZ, handler));

  CHECK_THAT(message, contains("plot.svg") && contains("too large"));
  CHECK(content_of(folder / "plot.svg") == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
  ravine::io::write_svg(folder / "plot.svg", Plot{});
  CHECK_THAT(content_of(folder / "plot.svg"), contains("</svg>"));
}

TEST_CASE("a plot has the size asked for, and a text stands on the side asked for") {
  ravine::io::Plot plot{.show_axes = false, .width = 200, .height = 100};
  plot.annotate(0, 0, "west", ravine::io::Plot::Side::left);
  const std::string svg = ravine::io::to_svg(plot);
  CHECK_THAT(svg, support::contains("width='305' height='195'"));
  CHECK_THAT(svg, support::contains("x='171.00' y='94.00' text-anchor='end'"));
  plot.height = 0;
  CHECK_REFUSED(ravine::io::to_svg(plot), "height must be positive");
}

}  // namespace svg
