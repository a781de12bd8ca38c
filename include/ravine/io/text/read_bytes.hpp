#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <ravine/io/parse_error.hpp>
#include <string>

namespace ravine::detail {

inline std::string read_bytes(const std::filesystem::path& path, std::uintmax_t max_bytes) {
  const auto fail = [&](const std::string& cause) {
    throw io::ParseError(path.string(), 0, cause);
  };
  const std::string too_large =
      concat("the file is larger than the limit of ", max_bytes, " bytes");
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) fail(error.message());
  if (std::filesystem::is_directory(status)) fail("expected a file, got a folder");
  std::string bytes;
  if (const auto size = std::filesystem::file_size(path, error); !error) {  // a pipe has none
    if (size > max_bytes) fail(too_large);
    bytes.reserve(size);
  }
  std::ifstream in(path, std::ios::binary);
  if (!in) fail("the file cannot be opened");
  std::array<char, 1 << 16> buffer{};
  while (in.read(buffer.data(), buffer.size()) || in.gcount() > 0) {
    bytes.append(buffer.data(), static_cast<std::size_t>(in.gcount()));
    if (bytes.size() > max_bytes) fail(too_large);
  }
  if (in.bad()) fail("reading the file failed");
  return bytes;
}

}  // namespace ravine::detail
