// The Held-Karp bound on a travelling salesman's tour, by Lagrangian relaxation.
//
// A tour is a 1-tree (a spanning tree on all cities but the first, plus two edges at the first) in
// which every city has two edges. The shortest 1-tree is easy to find, so the degrees are relaxed.
//
//   held_karp [plot.svg]

#include <algorithm>
#include <iostream>
#include <random>
#include <ravine/io/svg.hpp>
#include <ravine/models/lagrangian.hpp>
#include <string>

namespace {

using Eigen::Index;
using Eigen::VectorXd;

constexpr Index cities = 60;

/// y has an entry for each pair of cities.
Index edge(Index i, Index j) { return std::max(i, j) * (std::max(i, j) - 1) / 2 + std::min(i, j); }

struct OneTree {
  /// The shortest 1-tree when each edge also costs the prices of its two cities.
  double operator()(const VectorXd& prices, VectorXd& y, VectorXd& excess_degree) const {
    y.setZero(cities * (cities - 1) / 2);
    excess_degree.setConstant(-2);
    double length = 0;
    const auto distance = [&](Index i, Index j) { return (places.col(i) - places.col(j)).norm(); };
    const auto priced = [&](Index i, Index j) { return distance(i, j) + prices[i] + prices[j]; };
    const auto take = [&](Index i, Index j) {
      y[edge(i, j)] = 1;
      excess_degree[i] += 1;
      excess_degree[j] += 1;
      length += distance(i, j);
    };

    // Prim's algorithm. Each waiting city knows its nearest one in the tree.
    std::vector<std::pair<Index, Index>> waiting;
    for (Index i = 2; i < cities; ++i) waiting.emplace_back(i, 1);
    while (!waiting.empty()) {
      const auto next = std::ranges::min_element(
          waiting, {}, [&](auto pair) { return priced(pair.first, pair.second); });
      const Index city = next->first;
      take(city, next->second);
      waiting.erase(next);
      for (auto& [other, nearest] : waiting) {
        if (priced(other, city) < priced(other, nearest)) nearest = city;
      }
    }

    std::vector<Index> others;
    for (Index i = 1; i < cities; ++i) others.push_back(i);
    std::ranges::sort(others, {}, [&](Index i) { return priced(0, i); });
    take(0, others[0]);
    take(0, others[1]);
    return length;
  }

  Eigen::Matrix2Xd places;
};

ravine::io::Plot draw(const std::string& title, const Eigen::Matrix2Xd& places, const VectorXd& y) {
  ravine::io::Plot plot{
      .title = title, .equal_scales = true, .show_axes = false, .width = 380, .height = 380};
  for (const bool whole : {true, false}) {
    std::vector<double> east;
    std::vector<double> north;
    for (Index i = 0; i < cities; ++i) {
      for (Index j = 0; j < i; ++j) {
        if (y[edge(i, j)] < 0.01 || (y[edge(i, j)] > 0.99) != whole) continue;
        east.insert(east.end(), {places(0, i), places(0, j), std::nan("")});  // NaN lifts the pen
        north.insert(north.end(), {places(1, i), places(1, j), std::nan("")});
      }
    }
    if (east.empty()) continue;
    plot.line(east, north,
              {.label = whole ? "whole edge" : "fractional edge",
               .color = whole ? 0 : 1,
               .dashed = !whole});
  }
  plot.scatter(VectorXd(places.row(0)), VectorXd(places.row(1)), {.color = 6});
  return plot;
}

}  // namespace

int main(int argc, char** argv) try {
  OneTree one_tree{Eigen::Matrix2Xd(2, cities)};
  std::minstd_rand random(7);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same cities in each run
  for (double& coordinate : one_tree.places.reshaped())
    coordinate = static_cast<double>(random() % 1000);

  VectorXd plain;
  VectorXd degrees(cities);
  const double length = one_tree(VectorXd::Zero(cities), plain, degrees);
  const auto result = ravine::lagrangian::solve({.equalities = cities}, one_tree);
  std::cout << "The shortest 1-tree has length " << length << ".\n" << result << '\n';

  const auto rounded = [](double value) { return std::to_string(std::lround(value)); };
  const std::string path = argc > 1 ? argv[1] : "held_karp.svg";
  ravine::io::write_svg(path, {draw("Without prices: " + rounded(length), one_tree.places, plain),
                               draw("The Held-Karp bound: " + rounded(result.bound),
                                    one_tree.places, result.primal)});
  std::cout << "The plot is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
