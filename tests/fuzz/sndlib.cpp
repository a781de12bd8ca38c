#include <ravine/io/sndlib.hpp>

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, [](std::string_view bytes) {
    using namespace ravine::detail::net;
    validate(parse_sndlib({std::string(bytes), "input"}, {}, xml_parser).problem);
  });
}
