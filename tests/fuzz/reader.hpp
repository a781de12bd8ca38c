#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <ravine/io/parse_error.hpp>
#include <string_view>

namespace fuzz {

/// Any bytes must give a result or a ParseError. Another exception is a finding, as a crash is.
template <std::invocable<std::string_view> Read>
int try_reading(const std::uint8_t* data, std::size_t size, Read read) {
  try {
    read({reinterpret_cast<const char*>(data), size});
  } catch (const ravine::io::ParseError&) {
    return 0;
  }
  return 0;
}

inline void insist(bool holds) {
  if (!holds) std::abort();
}

}  // namespace fuzz
