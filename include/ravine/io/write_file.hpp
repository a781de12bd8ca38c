#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <random>
#include <ravine/core/format.hpp>
#include <string_view>
#include <system_error>

namespace ravine::io {

/// Replaces the file's content, or throws std::filesystem::filesystem_error and leaves the old file
/// whole: the text goes to a new file beside it, which takes its name only when complete.
inline void write_file(const std::filesystem::path& path, std::string_view content) {
  namespace fs = std::filesystem;
  const auto write = [content](const fs::path& to) {
    errno = 0;
    std::ofstream out(to, std::ios::binary);
    out.write(content.data(), static_cast<std::streamsize>(content.size()));
    out.close();
    return out ? std::error_code{}
               : std::error_code(errno == 0 ? EIO : errno, std::generic_category());
  };

  std::error_code ignored;
  std::error_code error;
  const fs::file_status old = fs::status(path, ignored);
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    error = write(path);  // a pipe or a device must not be replaced
  } else {
    const fs::path target = fs::exists(old) ? fs::canonical(path) : path;  // keeps a link a link
    const fs::path draft =
        target.parent_path() / ravine::detail::concat(".ravine-", std::random_device{}(), ".tmp");
    error = write(draft);
    if (!error && fs::exists(old)) fs::permissions(draft, old.permissions(), ignored);
    if (!error) fs::rename(draft, target, error);
    if (error) fs::remove(draft, ignored);
  }
  if (error) throw fs::filesystem_error("cannot write the file", path, error);
}

}  // namespace ravine::io
