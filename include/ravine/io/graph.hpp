#pragma once

// Graphs in DIMACS, METIS and Matrix Market files and in edge lists. docs/graph-files.md lists what
// is understood.

#include <filesystem>
#include <ravine/core/compiled.hpp>
#include <ravine/io/graph/detect.hpp>
#include <ravine/io/graph/file.hpp>
#include <string>
#include <string_view>

namespace ravine {
namespace detail::graph_io {

template <Deferred = Build>
io::GraphFile parse_any(std::string_view bytes, const io::GraphOptions& options,
                        const std::string& name) {
  using io::GraphFormat;
  if (std::ssize(bytes) > most_bytes) {
    throw io::ParseError(name, 0,
                         concat("the file is larger than the limit of ", most_bytes, " bytes"));
  }
  const bool detect = options.format == GraphFormat::detect;
  if (options.format == GraphFormat::dimacs_binary || (detect && is_binary_dimacs(bytes, name)))
    return parse_binary_dimacs(bytes, name);
  const std::string text = decode_text(bytes, options.code_page, name);
  const Lines lines(text, name);
  switch (detect ? declared_format(lines).value_or(GraphFormat::detect) : options.format) {
    case GraphFormat::dimacs: return parse_dimacs(lines);
    case GraphFormat::edge_list: return parse_edge_list(lines, false);
    case GraphFormat::counted_edge_list: return parse_edge_list(lines, true);
    case GraphFormat::metis: return parse_metis(lines);
    case GraphFormat::matrix_market: return parse_matrix_market(lines);
    default: return parse_undeclared(lines, name);
  }
}

RAVINE_DETAIL_COMPILED(io::GraphFile parse_any(std::string_view, const io::GraphOptions&,
                                               const std::string&));

}  // namespace detail::graph_io

namespace io {

/// Reads a graph from the bytes of a file. `name` is what a ParseError calls it, and its extension
/// is a hint at the format. Directions, weights, loops and repeats are dropped. The limits are 2
/// GB, and a million more vertices than the file has bytes.
inline GraphFile parse_graph(std::string_view bytes, const GraphOptions& options = {},
                             const std::string& name = "text") {
  return detail::graph_io::parse_any(bytes, options, name);
}

/// The same from a file, with the same limits.
inline GraphFile read_graph(const std::filesystem::path& path, const GraphOptions& options = {}) {
  return parse_graph(ravine::detail::read_bytes(path, ravine::detail::graph_io::most_bytes),
                     options, path.string());
}

}  // namespace io
}  // namespace ravine
