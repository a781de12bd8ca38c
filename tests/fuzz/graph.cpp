#include <ravine/io/graph.hpp>

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, [](std::string_view bytes) {
    // The length picks the extension, which is a hint at the format.
    constexpr std::array names{"input", "input.graph", "input.mtx", "input.clq", "input.csv"};
    ravine::io::GraphOptions options;
    if (bytes.size() % 7 == 0) options.columns = {"b", "a"};
    if (bytes.size() % 11 == 0) options.columns = {"3", "1"};
    if (bytes.size() % 13 == 0) options.header = true;
    const auto file = ravine::io::parse_graph(bytes, options, names[bytes.size() % names.size()]);
    fuzz::insist(std::ssize(file.labels) == file.graph.vertex_count());
  });
}
