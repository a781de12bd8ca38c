#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/io/graph/lines.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ravine::detail::graph_io {

/// A name that is a number, and loses nothing by being taken for one, as 007 would.
inline std::optional<Whole> vertex_number(std::string_view name) {
  const bool padded = name.size() > 1 && name[0] == '0' && name[1] != '.';
  const auto number = padded ? std::nullopt : whole_number(name);
  return number && *number >= 0 ? number : std::nullopt;
}

inline Edges in_pairs(const std::vector<int>& ends) {
  Edges edges(ends.size() / 2);
  for (std::size_t i = 0; i < edges.size(); ++i) edges[i] = {ends[2 * i], ends[2 * i + 1]};
  return edges;
}

/// From the edges' ends as numbers, which may have gaps. The vertices are in increasing order.
inline io::GraphFile from_numbers(const std::vector<Whole>& ends) {
  const Whole largest = ends.empty() ? 0 : *std::max_element(ends.begin(), ends.end());
  // A table is quicker than a search, where the gaps leave it small.
  Indexed<int> table(largest < 2 * std::ssize(ends) ? largest + 1 : 0);
  std::vector<Whole> numbers;
  if (table.empty()) {
    numbers = ends;
    std::sort(numbers.begin(), numbers.end());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  } else {
    for (const Whole number : ends) table[number] = 1;
    for (Whole number = 0; number <= largest; ++number) {
      if (std::exchange(table[number], static_cast<int>(numbers.size())) != 0)
        numbers.push_back(number);
    }
  }
  std::vector<int> indices(ends.size());
  std::transform(ends.begin(), ends.end(), indices.begin(), [&](Whole number) {
    if (!table.empty()) return table[number];
    return static_cast<int>(std::lower_bound(numbers.begin(), numbers.end(), number) -
                            numbers.begin());
  });
  io::GraphFile file{Graph(static_cast<int>(numbers.size()), in_pairs(indices)), {}};
  file.labels.reserve(numbers.size());
  for (const Whole number : numbers) file.labels.push_back(std::to_string(number));
  return file;
}

/// Gives each name a vertex, in the order in which they come.
class VertexNames {
 public:
  void add(std::string_view name) {
    const auto [place, is_new] = index_.try_emplace(name, static_cast<int>(labels_.size()));
    ends_.push_back(place->second);
    if (!is_new) return;
    std::string& label = labels_.emplace_back();
    for (std::size_t i = 0; i < name.size(); i += name.substr(i).starts_with("\"\"") ? 2U : 1U)
      label += name[i];
  }

  io::GraphFile finish() {
    return {Graph(static_cast<int>(labels_.size()), in_pairs(ends_)), std::move(labels_)};
  }

 private:
  std::unordered_map<std::string_view, int> index_;
  std::vector<std::string> labels_;
  std::vector<int> ends_;
};

}  // namespace ravine::detail::graph_io
