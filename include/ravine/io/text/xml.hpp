#pragma once

#include <algorithm>
#include <cstddef>
#include <pugixml.hpp>
#include <ravine/io/text/decode.hpp>
#include <ravine/io/text/names.hpp>
#include <ravine/io/text/place.hpp>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// A parsed XML file that knows its lines. pugixml neither expands declared entities nor opens
/// other files, and does not recurse, so time and memory are linear in the text.
class XmlDocument {
 public:
  static constexpr std::size_t most_bytes = std::size_t{1} << 29U;
  static constexpr int most_depth = 100;

  explicit XmlDocument(const Text& text) : file_(&text.name()) {
    const std::string_view view = text.view();
    if (view.size() > most_bytes)
      Place{file_}.fail(concat("the XML is larger than the limit of ", most_bytes, " bytes"));
    for (std::size_t at = view.find('\n'); at < view.size(); at = view.find('\n', at + 1))
      line_ends_.push_back(static_cast<std::ptrdiff_t>(at));
    const auto parsed =
        document_.load_buffer(view.data(), view.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed) place_at(parsed.offset).fail(concat("expected XML: ", parsed.description()));
    require_shallow();
  }

  [[nodiscard]] pugi::xml_node root() const { return document_.document_element(); }
  [[nodiscard]] Place place(pugi::xml_node node) const { return place_at(node.offset_debug()); }

  /// Without the prefix of its namespace.
  static std::string_view name(pugi::xml_node node) {
    const std::string_view full = node.name();
    return full.substr(full.find(':') + 1);
  }

  static pugi::xml_node child(pugi::xml_node parent, std::string_view wanted) {
    return parent.find_child([wanted](pugi::xml_node node) { return name(node) == wanted; });
  }

  template <std::invocable<pugi::xml_node> Visit>
  static void for_each(pugi::xml_node parent, std::string_view wanted, Visit visit) {
    for (const pugi::xml_node node : parent.children()) {
      if (name(node) == wanted) visit(node);
    }
  }

  /// An attribute that must be there.
  [[nodiscard]] std::string_view attribute(pugi::xml_node node, const char* wanted) const {
    const std::string_view value = trim(node.attribute(wanted).value());
    if (value.empty())
      place(node).fail(concat("expected the attribute ", wanted, " in <", name(node), '>'));
    return value;
  }

 private:
  [[nodiscard]] Place place_at(std::ptrdiff_t offset) const {
    const auto after = std::lower_bound(line_ends_.begin(), line_ends_.end(), offset);
    return {file_, 1 + static_cast<std::size_t>(after - line_ends_.begin())};
  }

  void require_shallow(pugi::xml_node node, int depth) const {
    if (depth > most_depth)
      place(node).fail(concat("elements may be nested at most ", most_depth, " deep"));
    for (const pugi::xml_node inner : node.children()) require_shallow(inner, depth + 1);
  }
  void require_shallow() const { require_shallow(root(), 1); }

  const std::string* file_;
  std::vector<std::ptrdiff_t> line_ends_;
  pugi::xml_document document_;
};

}  // namespace ravine::detail
