#pragma once

// Networks in SNDlib's native format, and with ravine::xml in its XML too.

#include <filesystem>
#include <ravine/core/compiled.hpp>
#include <ravine/io/sndlib/file.hpp>
#include <ravine/io/sndlib/reader.hpp>
#include <ravine/io/text/xml_support.hpp>

#if defined(RAVINE_WITH_XML)
#include <ravine/io/sndlib/xml.hpp>
#endif

namespace ravine {
namespace detail::net {

using ParseXml = io::SndlibFile (*)(const Text&, io::SndlibLinks);

inline namespace RAVINE_DETAIL_XML {
#if defined(RAVINE_WITH_XML)
inline constexpr ParseXml xml_parser = &parse_sndlib_xml;
#else
inline constexpr ParseXml xml_parser = nullptr;
#endif
}  // namespace RAVINE_DETAIL_XML

template <Deferred = Build>
io::SndlibFile parse_sndlib(const Source& source, const io::SndlibOptions& options,
                            ParseXml xml = nullptr) {
  const Text text = source.text(options.page);
  if (Lines top(text); top.next_filled() && top.rest().starts_with('<')) {
    if (xml != nullptr) return xml(text, options.links);
    top.fail("expected SNDlib's native format, not its XML, which needs the target ravine::xml");
  }
  return SndlibReader(native_tokens(text), options.links).read(text.notes());
}

RAVINE_DETAIL_COMPILED(io::SndlibFile parse_sndlib(const Source&, const io::SndlibOptions&,
                                                   ParseXml));

}  // namespace detail::net

// NOLINTNEXTLINE(modernize-concat-nested-namespaces): clang-format 14 cannot read the short form
namespace io {
inline namespace RAVINE_DETAIL_XML {

/// Reads a network from SNDlib as a problem without failures, and tells how it read
/// the links. Admissible paths are kept, and count once `routing` is set to listed_paths. The
/// limits are 64 MiB and 100000 nodes.
inline SndlibFile read_sndlib_file(const std::filesystem::path& path,
                                   const SndlibOptions& options = {}) {
  return detail::net::parse_sndlib(detail::net::source_at(path), options, detail::net::xml_parser);
}

/// The problem alone, with the reading of the links detected.
inline network::Problem read_sndlib(const std::filesystem::path& path,
                                    CodePage page = CodePage::guess) {
  return read_sndlib_file(path, {.page = page}).problem;
}

}  // namespace RAVINE_DETAIL_XML
}  // namespace io
}  // namespace ravine
