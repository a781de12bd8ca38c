#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>
#include <ravine/core/look_ahead.hpp>
#include <ravine/core/radix_sort.hpp>
#include <ravine/io/graph/common.hpp>
#include <ravine/io/text/name_table.hpp>
#include <string>
#include <string_view>
#include <vector>

// From the ends of edges, as a list writes them, to vertices.
namespace ravine::detail::graph_io {

/// A name that is a number, and loses nothing by being taken for one, as 007 would.
inline std::optional<Whole> vertex_number(std::string_view name) {
  const bool padded = name.size() > 1 && name[0] == '0' && is_digit(name[1]);
  const auto number = padded ? std::nullopt : whole_number(name);
  return number && *number >= 0 ? number : std::nullopt;
}

/// Edges whose ends are still the file's numbers, which may have gaps.
class NumberedEdges {
 public:
  explicit NumberedEdges(std::size_t room) { edges_.reserve(room); }

  void add(Whole from, Whole to) {
    has_zero_ = has_zero_ || from == 0 || to == 0;
    const Whole larger = std::max(from, to);
    largest_ = std::max(largest_, larger);
    if (!std::in_range<int>(larger)) [[unlikely]] {
      from = packed(from);
      to = packed(to);
    }
    edges_.emplace_back(static_cast<int>(from), static_cast<int>(to));
  }

  [[nodiscard]] Whole count() const { return std::ssize(edges_); }

  /// The vertices are in increasing order. Numbers that fit a promised count, from 0 or from 1,
  /// leave room for vertices without edges.
  io::GraphFile finish(Whole promised) {
    const int first = has_zero_ ? 0 : 1;
    if (promised > 0 && largest_ - first < promised) {
      renumber([first](int end) { return end - first; });
      return numbered(static_cast<int>(promised), edges_, {}, first);
    }
    auto labels = largest_ < 8 * count() && wide_.empty() ? number_by_table() : number_by_sorting();
    return labelled(std::move(labels), edges_, {});
  }

 private:
  /// A number beyond an int is kept aside, and its negative stand-in tells where.
  int packed(Whole number) {
    if (std::in_range<int>(number)) return static_cast<int>(number);
    wide_.push_back(number);
    return -wide_.count();
  }

  template <std::invocable<int> VertexOf>
  void renumber(VertexOf vertex_of) {
    for (auto& [from, to] : edges_) {
      look_ahead(&from);
      from = vertex_of(from);
      to = vertex_of(to);
    }
  }

  std::vector<std::string> number_by_table() {
    Indexed<char> is_used(largest_ + 1);
    char* const marks = is_used.data();
    for (const auto& edge : edges_) {
      look_ahead(&edge);
      marks[edge.first] = marks[edge.second] = 1;
    }
    const auto used = std::count(is_used.begin(), is_used.end(), 1);
    if (const int first = has_zero_ ? 0 : 1; used == largest_ + 1 - first) {
      if (first > 0) renumber([](int end) { return end - 1; });
      return numbers_from(first, static_cast<int>(used));
    }
    Indexed<int> table(largest_ + 1);
    std::vector<std::string> labels;
    labels.reserve(static_cast<std::size_t>(used));
    for (Whole number = 0; number <= largest_; ++number) {
      table[number] = static_cast<int>(labels.size());
      if (is_used[number] != 0) add_label(labels, number);
    }
    renumber([&](int end) { return table[end]; });
    return labels;
  }

  std::vector<std::string> number_by_sorting() {
    using End = std::pair<Whole, int*>;
    std::vector<End> ends;
    ends.reserve(2 * edges_.size());
    for (auto& edge : edges_) {
      for (int* end : {&edge.first, &edge.second})
        ends.emplace_back(*end >= 0 ? *end : wide_[-*end - 1], end);
    }
    std::vector<End> scratch;
    radix_sort(std::span(ends), scratch, 0,
               static_cast<int>(std::bit_width(static_cast<std::uint64_t>(largest_))),
               [](const End& end) { return end.first; });
    std::vector<std::string> labels;
    for (Whole last = -1; const auto& [number, end] : ends) {
      if (std::exchange(last, number) != number) add_label(labels, number);
      *end = static_cast<int>(labels.size()) - 1;
    }
    return labels;
  }

  Edges edges_;
  Indexed<Whole> wide_;
  bool has_zero_ = false;
  Whole largest_ = 0;
};

inline io::GraphFile from_names(const Lines& lines, const NameTable& names, const Edges& edges,
                                io::GraphFormat format) {
  std::vector<std::string> labels(names.names().size());
  std::transform(names.names().begin(), names.names().end(), labels.begin(),
                 [&](std::string_view name) { return lines.label(name); });
  return labelled(std::move(labels), edges, format);
}

}  // namespace ravine::detail::graph_io
