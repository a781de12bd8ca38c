#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <ravine/core/format.hpp>
#include <stdexcept>
#include <string_view>

#if __has_include(<unistd.h>) && __has_include(<sys/resource.h>)
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace ravine::detail {

/// Up to this many bytes the system is not asked, which spares small solves the calls.
inline constexpr double always_fits = 16e6;

/// The number at the start of a file, or `otherwise`.
inline double number_in_file(const char* path, double otherwise) {
  std::FILE* file = std::fopen(path, "r");
  if (file == nullptr) return otherwise;
  std::array<char, 32> text{};
  const std::size_t length = std::fread(text.data(), 1, text.size(), file);
  static_cast<void>(std::fclose(file));
  std::uint64_t number = 0;
  const bool read = std::from_chars(text.data(), text.data() + length, number).ec == std::errc{};
  return read ? static_cast<double>(number) : otherwise;
}

/// The bytes that this process may use: the least of the machine's memory, its address space limit
/// and its container's limit. Where the system does not say, the allocator has the last word.
inline double memory_limit() {
  double limit = sizeof(void*) < 8 ? 0x1p31 : 0x1p40;
#if defined(_SC_PHYS_PAGES) && defined(RLIMIT_AS)
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0) {
    limit = static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
  }
  if (rlimit space{}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) {
    limit = std::min(limit, static_cast<double>(space.rlim_cur));
  }
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    limit = std::min(limit, number_in_file(path, limit));
  }
#endif
  return limit;
}

/// Throws std::length_error unless `bytes` fit. Linux grants such an allocation and kills the
/// process later, so waiting for bad_alloc is not enough.
inline void require_memory(double bytes, std::string_view what, std::string_view alternative) {
  if (bytes <= always_fits) return;
  const double limit = memory_limit();
  if (bytes <= limit) return;
  throw std::length_error(concat(what, " needs ", rounded(bytes / 1e9, 4),
                                 " GB, and the memory limit here is ", rounded(limit / 1e9, 4),
                                 " GB; ", alternative));
}

}  // namespace ravine::detail
