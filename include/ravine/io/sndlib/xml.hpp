#pragma once

#include <ravine/io/sndlib/reader.hpp>
#include <ravine/io/text/xml.hpp>
#include <string_view>
#include <utility>

namespace ravine::detail::net {

/// SNDlib's XML holds the same entries as its native format, so it is turned into those tokens.
class SndlibXml {
 public:
  explicit SndlibXml(const Text& text) : xml_(text), tokens_(text.name()) {}

  /// They refer to this object.
  SndlibTokens tokens() {
    const Node root = xml_.root();
    const Node structure = XmlDocument::child(root, "networkStructure");
    if (structure.empty()) {
      xml_.place(root).fail(concat("expected SNDlib's <network> with a <networkStructure>, got <",
                                   XmlDocument::name(root), '>'));
    }
    section("NODES", required(structure, "nodes"), "node", &SndlibXml::add_node);
    section("LINKS", required(structure, "links"), "link", &SndlibXml::add_link);
    section("DEMANDS", required(root, "demands"), "demand", &SndlibXml::add_demand);
    section("ADMISSIBLE_PATHS", required(root, "demands"), "demand", &SndlibXml::add_paths);
    return std::move(tokens_);
  }

 private:
  using Node = pugi::xml_node;

  void add(std::string_view token, Node at) { tokens_.add(token, xml_.place(at).line); }

  [[nodiscard]] Node required(Node parent, std::string_view name) const {
    const Node node = XmlDocument::child(parent, name);
    if (node.empty())
      xml_.place(parent).fail(concat("expected <", name, "> in <", XmlDocument::name(parent), '>'));
    return node;
  }

  void add_text(Node node) {
    const std::string_view text = trim(node.child_value());
    if (text.empty())
      xml_.place(node).fail(concat("expected a value in <", XmlDocument::name(node), '>'));
    add(text, node);
  }

  void add_optional(Node parent, std::string_view name, std::string_view otherwise) {
    const Node node = XmlDocument::child(parent, name);
    node.empty() ? add(otherwise, parent) : add_text(node);
  }

  void add_pair(Node parent, std::string_view first, std::string_view second) {
    add("(", parent);
    add_text(required(parent, first));
    add_text(required(parent, second));
    add(")", parent);
  }

  /// Brackets around the entries for all children of this name.
  void list(Node parent, std::string_view name, void (SndlibXml::*add_entry)(Node)) {
    add("(", parent);
    XmlDocument::for_each(parent, name, [&](Node node) { (this->*add_entry)(node); });
    add(")", parent);
  }

  void section(std::string_view title, Node parent, std::string_view name,
               void (SndlibXml::*add_entry)(Node)) {
    add(title, parent);
    list(parent, name, add_entry);
  }

  void add_node(Node node) {
    add(xml_.attribute(node, "id"), node);
    if (const Node at = XmlDocument::child(node, "coordinates"); !at.empty())
      add_pair(at, "x", "y");
  }

  void add_module(Node node) {
    add_text(required(node, "capacity"));
    add_text(required(node, "cost"));
  }

  void add_link(Node link) {
    add(xml_.attribute(link, "id"), link);
    add_pair(link, "source", "target");
    const Node installed = XmlDocument::child(link, "preInstalledModule");
    add_optional(installed, "capacity", "0");
    add_optional(installed, "cost", "0");
    add_optional(link, "routingCost", "0");
    add_optional(link, "setupCost", "0");
    list(XmlDocument::child(link, "additionalModules"), "addModule", &SndlibXml::add_module);
  }

  void add_demand(Node demand) {
    add(xml_.attribute(demand, "id"), demand);
    add_pair(demand, "source", "target");
    add_optional(demand, "routingUnit", "1");
    add_text(required(demand, "demandValue"));
    add_optional(demand, "maxPathLength", "UNLIMITED");
  }

  void add_path(Node path) {
    section(xml_.attribute(path, "id"), path, "linkId", &SndlibXml::add_text);
  }

  void add_paths(Node demand) {
    const Node paths = XmlDocument::child(demand, "admissiblePaths");
    if (!paths.empty())
      section(xml_.attribute(demand, "id"), paths, "admissiblePath", &SndlibXml::add_path);
  }

  XmlDocument xml_;
  SndlibTokens tokens_;
};

inline io::SndlibFile parse_sndlib_xml(const Text& text, io::SndlibLinks links) {
  SndlibXml xml(text);
  return SndlibReader(xml.tokens(), links).read(text.notes());
}

}  // namespace ravine::detail::net
