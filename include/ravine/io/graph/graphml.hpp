#pragma once

#include <ravine/io/graph/declared.hpp>
#include <ravine/io/text/xml.hpp>
#include <string>
#include <string_view>

namespace ravine::detail::graph_io {

/// The nodes of nested graphs are vertices like any other.
class GraphmlReader {
 public:
  explicit GraphmlReader(const Text& text) : xml_(text) {}

  io::GraphFile read() {
    const Node root = xml_.root();
    if (XmlDocument::name(root) != "graphml")
      xml_.place(root).fail(concat("expected <graphml>, got <", XmlDocument::name(root), '>'));
    XmlDocument::for_each(root, "key", [&](Node key) {
      const std::string_view owner = key.attribute("for").as_string("all");
      const std::string name = name_key(key.attribute("attr.name").value());
      const bool is_label = name == "label" || (name == "name" && label_key_.empty());
      if (is_label && (owner == "node" || owner == "all")) label_key_ = xml_.attribute(key, "id");
    });
    bool found = false;
    XmlDocument::for_each(root, "graph", [&](Node graph) {
      if (std::exchange(found, true)) xml_.place(graph).fail("expected one graph, got a second");
      read_graph(graph);
    });
    if (!found) xml_.place(root).fail("expected a <graph> in <graphml>");
    return graph_.finish(io::GraphFormat::graphml);
  }

 private:
  using Node = pugi::xml_node;

  void read_graph(Node graph) {
    const bool directed = std::string_view(graph.attribute("edgedefault").value()) == "directed";
    for (const Node item : graph.children()) {
      const std::string_view kind = XmlDocument::name(item);
      if (kind == "hyperedge") xml_.place(item).fail("expected a graph, got a hyperedge");
      if (kind == "node") {
        graph_.add_vertex(xml_.attribute(item, "id"), label_of(item), xml_.place(item));
      } else if (kind == "edge") {
        graph_.add_edge(xml_.attribute(item, "source"), xml_.attribute(item, "target"),
                        xml_.place(item));
        graph_.extras.directions |= item.attribute("directed").as_bool(directed);
        graph_.extras.weights |= !XmlDocument::child(item, "data").empty();
      }
      XmlDocument::for_each(item, "graph", [&](Node inner) { read_graph(inner); });
    }
  }

  /// From the key named label or name, or else from yEd's drawing of the node.
  std::string label_of(Node node) {
    std::string_view label;
    XmlDocument::for_each(node, "data", [&](Node data) {
      if (!label_key_.empty() && data.attribute("key").value() == label_key_) {
        label = data.child_value();
        return;
      }
      graph_.extras.weights = true;
      if (label.empty()) label = XmlDocument::child(data.first_child(), "NodeLabel").child_value();
    });
    return std::string(trim(label));
  }

  XmlDocument xml_;
  DeclaredGraph graph_;
  std::string_view label_key_;
};

inline io::GraphFile parse_graphml(const Text& text) { return GraphmlReader(text).read(); }

}  // namespace ravine::detail::graph_io
