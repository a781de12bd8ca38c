#pragma once

// Graphs in edge lists and in DIMACS, METIS, Matrix Market, GML and Pajek files, and with
// ravine::xml in GraphML. docs/graph-files.md lists what is understood.

#include <filesystem>
#include <ravine/core/compiled.hpp>
#include <ravine/core/require.hpp>
#include <ravine/io/graph/detect.hpp>
#include <ravine/io/graph/file.hpp>
#include <ravine/io/text/read_bytes.hpp>
#include <ravine/io/text/xml_support.hpp>
#include <string>
#include <string_view>

#if defined(RAVINE_WITH_XML)
#include <ravine/io/graph/graphml.hpp>
#endif

namespace ravine {
namespace detail::graph_io {

using ParseXml = io::GraphFile (*)(const Text&);

inline namespace RAVINE_DETAIL_XML {
#if defined(RAVINE_WITH_XML)
inline constexpr ParseXml xml_parser = &parse_graphml;
#else
inline constexpr ParseXml xml_parser = nullptr;
#endif
}  // namespace RAVINE_DETAIL_XML

inline io::GraphFile parse_text(const Text& text, const io::GraphOptions& options, ParseXml xml) {
  using enum io::GraphFormat;
  Lines lines(text, usual_syntax);
  lines.syntax.comment = options.comment;
  switch (options.format == detect ? declared_format(lines, text.name()) : options.format) {
    case dimacs: return parse_dimacs(lines);
    case edge_list: return parse_edge_list(lines, false, options);
    case counted_edge_list: return parse_edge_list(lines, true, options);
    case metis: return parse_metis(lines);
    case matrix_market: return parse_matrix_market(lines);
    case adjacency_list: return parse_adjacency_list(lines);
    case gml: return GmlReader(lines).read();
    case pajek: return PajekReader(lines).read();
    case graphml:
      if (xml == nullptr) lines.fail("this is GraphML, which needs the target ravine::xml");
      return xml(text);
    default: break;
  }
  io::GraphFile file = parse_undeclared(lines, options, text.name());
  if (file.format != edge_list)
    file.notes.insert(file.notes.begin(),
                      {0, concat("read in the format ", to_string(file.format))});
  return file;
}

template <Deferred = Build>
io::GraphFile parse_any(std::string_view bytes, const io::GraphOptions& options,
                        const std::string& name, ParseXml xml) {
  using io::GraphFormat;
  const auto& columns = options.columns;
  require(columns.empty() || columns.size() == 2, "columns must have two entries or none",
          columns.size());
  if (!columns.empty() && columns[0] == columns[1])
    refuse("columns must differ, got ", quoted_text(columns[0]), " twice");
  if (std::ssize(bytes) > most_bytes) {
    throw io::ParseError(name, 0,
                         concat("the file is larger than the limit of ", most_bytes, " bytes"));
  }
  const bool detect = options.format == GraphFormat::detect;
  if (options.format == GraphFormat::dimacs_binary || (detect && is_binary_dimacs(bytes, name)))
    return parse_binary_dimacs(bytes, name);
  const Text text(bytes, options.code_page, name);
  io::GraphFile file = parse_text(text, options, xml);
  file.notes.insert(file.notes.begin(), text.notes().begin(), text.notes().end());
  return file;
}

RAVINE_DETAIL_COMPILED(io::GraphFile parse_any(std::string_view, const io::GraphOptions&,
                                               const std::string&, ParseXml));

}  // namespace detail::graph_io

// NOLINTNEXTLINE(modernize-concat-nested-namespaces): clang-format 14 cannot read the short form
namespace io {
inline namespace RAVINE_DETAIL_XML {

/// Reads a graph from the bytes of a file. `name` is what a ParseError calls it, and its extension
/// is a hint at the format. Directions, weights, loops and repeats are dropped. The limits are 2
/// GB, and a million more vertices than the file has bytes.
inline GraphFile parse_graph(std::string_view bytes, const GraphOptions& options = {},
                             const std::string& name = "text") {
  return detail::graph_io::parse_any(bytes, options, name, detail::graph_io::xml_parser);
}

/// The same from a file, with the same limits.
inline GraphFile read_graph(const std::filesystem::path& path, const GraphOptions& options = {}) {
  return parse_graph(ravine::detail::read_bytes(path, ravine::detail::graph_io::most_bytes),
                     options, path.string());
}

}  // namespace RAVINE_DETAIL_XML
}  // namespace io
}  // namespace ravine
