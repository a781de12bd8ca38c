#include <ravine/io/warehouses.hpp>

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, [](std::string_view bytes) {
    using namespace ravine::detail;
    validate(parse_warehouses({std::string(bytes), "input"}, {.capacity = 5}));
  });
}
