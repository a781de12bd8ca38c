#include <ravine/io/graph.hpp>

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, [](std::string_view bytes) {
    // The length picks the extension, which is a hint at the format.
    constexpr std::array names{"input", "input.graph", "input.mtx", "input.clq", "input.csv"};
    const auto file = ravine::io::parse_graph(bytes, {}, names[bytes.size() % names.size()]);
    fuzz::insist(std::ssize(file.labels) == file.graph.vertex_count());
  });
}
