#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <ravine/io/graph/file.hpp>
#include <ravine/io/text/lines.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// What the readers of all graph formats share.
namespace ravine::detail::graph_io {

using Edges = std::vector<std::pair<int, int>>;

inline constexpr Whole most_bytes = 2'000'000'000;
inline constexpr Whole most_entries = 1'000'000'000'000;
inline constexpr Syntax usual_syntax{.quotes = true, .punctuation = true};

/// A vertex without edges takes no room in most formats, so a few bytes could ask for any amount of
/// memory.
inline Whole most_vertices(const Lines& lines) { return 1'000'000 + lines.bytes(); }

inline int read_vertex_count(Lines& lines) {
  return static_cast<int>(
      lines.whole("the count of vertices (at most a million more than the file has bytes)", 0,
                  most_vertices(lines)));
}

/// From a vertex's number, counted from 1, to its index.
inline int read_vertex(Lines& lines, int count) { return lines.integer("a vertex", 1, count) - 1; }

/// Adds the edges of the next lines, for as long as they are plain pairs of vertices.
inline void read_plain_edges(Lines& lines, int count, Edges& edges, std::string_view prefix = {},
                             Whole most = most_entries) {
  const auto take = [&](Whole from, Whole to) {
    if (most-- <= 0 || std::min(from, to) < 1 || std::max(from, to) > count) return false;
    edges.emplace_back(static_cast<int>(from - 1), static_cast<int>(to - 1));
    return true;
  };
  lines.take_pairs(take, prefix);
}

inline Whole count_loops(const Edges& edges) {
  return std::count_if(edges.begin(), edges.end(), [](auto e) { return e.first == e.second; });
}

/// The simple graph, with notes on the edges that it lacks.
inline io::GraphFile labelled(std::vector<std::string> labels, const Edges& edges,
                              io::GraphFormat format) {
  io::GraphFile file{Graph(static_cast<int>(labels.size()), edges), std::move(labels), format};
  const Whole loops = count_loops(edges);
  if (loops > 0) file.notes.push_back({0, "dropped " + counted(loops, "loop")});
  if (const Whole repeats = std::ssize(edges) - loops - file.graph.edge_count(); repeats > 0)
    file.notes.push_back({0, "dropped " + counted(repeats, "repeated or reversed edge")});
  return file;
}

inline void add_label(std::vector<std::string>& labels, Whole number) {
  std::array<char, 20> text{};
  labels.emplace_back(text.data(),
                      std::to_chars(text.data(), text.data() + text.size(), number).ptr);
}

inline std::vector<std::string> numbers_from(Whole first, int count) {
  std::vector<std::string> labels;
  labels.reserve(static_cast<std::size_t>(count));
  for (int v = 0; v < count; ++v) add_label(labels, first + v);
  return labels;
}

/// A graph whose file numbers the vertices in a row.
inline io::GraphFile numbered(int vertices, const Edges& edges, io::GraphFormat format,
                              Whole first = 1) {
  return labelled(numbers_from(first, vertices), edges, format);
}

/// What a file says beside the simple graph.
struct Extras {
  bool directions = false;
  bool weights = false;

  [[nodiscard]] io::GraphFile noted_in(io::GraphFile file) const {
    if (directions) file.notes.push_back({0, "dropped the directions of the edges"});
    if (weights) file.notes.push_back({0, "dropped the weights and other attributes"});
    return file;
  }
};

inline std::string shortfall(Whole promised, std::string_view what, Whole found) {
  return concat("the header promises ", promised, ' ', what, ", but the file has ", found);
}

}  // namespace ravine::detail::graph_io
