#pragma once

#include <ravine/io/graph/common.hpp>
#include <ravine/io/text/name_table.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ravine::detail::graph_io {

/// A graph whose file declares each vertex with an id, before or after the edges that name it.
class DeclaredGraph {
 public:
  /// Without a label, the id serves as one.
  void add_vertex(std::string_view id, std::string label, const Place& place) {
    if (ids_.add(id) < std::ssize(labels_))
      place.fail("expected a new id for each node, got " + quoted_text(id) + " again");
    labels_.push_back(label.empty() ? std::string(id) : std::move(label));
  }

  void add_edge(std::string_view from, std::string_view to, const Place& place) {
    const std::pair edge{ids_.find(from), ids_.find(to)};
    if (edge.first < 0 || edge.second < 0) {
      early_.push_back({from, to, place});
    } else {
      edges_.push_back(edge);
    }
  }

  io::GraphFile finish(io::GraphFormat format) {
    for (const auto& [from, to, place] : early_) {
      for (const std::string_view id : {from, to}) {
        if (!ids_.has(id)) place.fail("expected the id of a node, got " + quoted_text(id));
      }
      edges_.emplace_back(ids_.find(from), ids_.find(to));
    }
    return extras.noted_in(labelled(std::move(labels_), edges_, format));
  }

  Extras extras;

 private:
  struct EarlyEdge {
    std::string_view from;
    std::string_view to;
    Place place;
  };

  NameTable ids_;
  std::vector<std::string> labels_;
  Edges edges_;
  std::vector<EarlyEdge> early_;
};

}  // namespace ravine::detail::graph_io
