#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <ravine/core/graph.hpp>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "support/functions.hpp"

namespace support {

using Edges = std::vector<std::pair<int, int>>;

inline Edges random_edges(int n, double density, Random& random) {
  Edges edges;
  for (int u = 0; u < n; ++u) {
    for (int v = u + 1; v < n; ++v) {
      if (random.uniform() < density) edges.emplace_back(u, v);
    }
  }
  return edges;
}

/// The words of this many bits. Two are adjacent if turning at most one 0 into 1 in each can make
/// them equal.
inline ravine::Graph z_channel(unsigned bits) {
  Edges edges;
  for (unsigned u = 0; u < 1U << bits; ++u) {
    for (unsigned v = 0; v < u; ++v) {
      if (std::popcount(u & ~v) <= 1 && std::popcount(v & ~u) <= 1) edges.emplace_back(u, v);
    }
  }
  return {1 << bits, edges};
}

struct PlantedGraph {
  ravine::Graph graph;
  std::vector<int> plex;
};

/// Random edges whose ends make the degrees follow a power law, and `size` vertices spread over the
/// graph, of which each is joined to all but the two beside it in a ring: a 3-plex.
inline PlantedGraph power_law(int n, int edge_count, double exponent, int size) {
  Random random(1);
  const auto end = [&] {
    return static_cast<int>(n * std::pow(random.uniform(), (exponent - 1) / (exponent - 2)));
  };
  Edges edges(static_cast<std::size_t>(edge_count));
  for (auto& edge : edges) edge = {end(), end()};
  const auto member = [&](int i) { return i * (n / size) + n / size / 2; };
  std::vector<int> plex;
  for (int i = 0; i < size; ++i) {
    plex.push_back(member(i));
    for (int j = i + 2; j < size - (i == 0 ? 1 : 0); ++j) edges.emplace_back(member(i), member(j));
  }
  return {{n, edges}, plex};
}

/// A row of graphs/optima.csv in the folder of public data.
struct KnownOptimum {
  std::string file;
  int k = 0;
  int size = 0;
  int count = 0;  // 0 if it is not known
};

inline std::vector<KnownOptimum> known_optima(const std::filesystem::path& folder) {
  std::vector<KnownOptimum> rows;
  std::ifstream in(folder / "optima.csv");
  std::string line;
  for (std::getline(in, line); std::getline(in, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    KnownOptimum& row = rows.emplace_back();
    std::istringstream(line) >> row.file >> row.k >> row.size >> row.count;
  }
  return rows;
}

}  // namespace support
