#include <ravine/io/pmed.hpp>

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, [](std::string_view bytes) {
    ravine::detail::validate(ravine::detail::parse_pmed(bytes, "input").problem);
  });
}
